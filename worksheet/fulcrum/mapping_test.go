package fulcrum

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/shareddata"
)

const survey = `{"id":"r1","version":7,"status":"done","latitude":47.10,"longitude":-99.25,"altitude":null,
 "updated_at":"2020-01-02T03:04:05Z","created_location":{"latitude":1.5},
 "form_values":{"a001":"P1","a003":"2020-01-02","b000":[
  {"id":"n1","created_at":"1526952201.25","geometry":{"type":"Point","coordinates":[-99.5,47.5]},"form_values":{"b002":"torn","c000":[
    {"id":"f1","form_values":{"c001":"10","c002":"thin"}},{"id":"f2","form_values":{"c001":"20"}}]}},
  {"id":"n2","form_values":{}},
  {"id":"n3","form_values":{"c000":[{"id":"f3","form_values":{"c001":"30"}}]}}]}}`

func surveyForm(t testing.TB) *Form {
	t.Helper()
	data, err := os.ReadFile("testdata/survey.json")
	if err != nil {
		t.Fatal(err)
	}
	form, err := ParseForm(data)
	if err != nil {
		t.Fatal(err)
	}
	return form
}

// columns reads "path" as a column with that path, and "=name" as one with none.
func columns(spec string) (all []Column) {
	for i, path := range strings.Fields(spec) {
		if name, ok := strings.CutPrefix(path, "="); ok {
			all = append(all, Column{Name: name})
		} else {
			all = append(all, Column{Name: fmt.Sprint("column", i), Path: path})
		}
	}
	return all
}

func mapRows(t *testing.T, spec string, form *Form, record string) (lines []string) {
	t.Helper()
	mapping, problems := Compile(columns(spec), form)
	if i := slices.IndexFunc(problems, func(p Problem) bool { return !p.Warning }); i >= 0 {
		t.Fatal(problems[i].Message)
	}
	rows, err := mapping.Rows([]byte(record))
	if err != nil {
		t.Fatal(err)
	}
	for i, row := range rows {
		if row.Index != i {
			t.Errorf("row %d has index %d", i, row.Index)
		}
		lines = append(lines, row.ChildID+":"+strings.Join(row.Cells, ","))
	}
	return lines
}

func TestPaths(t *testing.T) {
	for _, c := range []struct {
		spec  string
		blind bool // works without the form too
		want  []string
	}{
		{"a001 a006 _id _version _status _latitude _altitude _updated_at _created_latitude", true,
			[]string{":P1,,r1,7,done,47.10,,2020-01-02T03:04:05Z,1.5"}},
		{"a001 b000/b002 b000/_id b000/_index b000/_latitude b000/_longitude b000/_created_at", true,
			[]string{"n1:P1,torn,n1,0,47.5,-99.5,2018-05-22T01:23:21.25Z", "n2:P1,,n2,1,,,", "n3:P1,,n3,2,,,"}},
		{"b000/c000/c001 b000/b002 a001 b000/c000/_parent_id b000/c000/_record_id _id", true,
			[]string{"f1:10,torn,P1,n1,r1,r1", "f2:20,torn,P1,n1,r1,r1", "f3:30,,P1,n3,r1,r1"}},
		{"d000/d001 a001", true, nil},
		{"pondid where/pondid 5ec1/a001 PondID stage =pondID =uid =stage", false, []string{":P1,P1,P1,P1,done,P1,,done"}},
		{"nets/catch/fish/length nets/fish/length b000/fish/c001 length nets/remarks nets/fish/remarks", false,
			[]string{"f1:10,10,10,10,torn,thin", "f2:20,20,20,20,torn,", "f3:30,30,30,30,,"}},
		{"=remarks nets/_id", false, []string{"n1:torn,n1", "n2:,n2", "n3:,n3"}},
		{"=remarks nets/fish/_id", false, []string{"f1:thin,f1", "f2:,f2", "f3:,f3"}},
		{"=length", false, []string{"f1:10", "f2:20", "f3:30"}},
	} {
		forms := []*Form{surveyForm(t)}
		if c.blind {
			forms = append(forms, nil)
		}
		for _, form := range forms {
			if diff := cmp.Diff(c.want, mapRows(t, c.spec, form, survey)); diff != "" {
				t.Errorf("%s (form: %t):\n%s", c.spec, form != nil, diff)
			}
		}
	}
}

func TestProblems(t *testing.T) {
	form := surveyForm(t)
	for _, c := range []struct {
		spec string
		form *Form
		want string
	}{
		{"nets/fish/lengtj", form, `error 0: .* no element "lengtj" in nets/fish; did you mean nets/fish/length\?`},
		{"nets/pondid", form, `error 0: .*did you mean pondid\?`},
		{"zzzz", form, `error 0: .*no element "zzzz"$`},
		{"nets/mesh pondid plants/taxon", form, `error 2: column2 reads the repeatable plants, but column0 reads nets.*sibling`},
		{"b000/b001 d000/d001", nil, `error 1: .*sibling`},
		{"nets/mesh =taxon", form, `error 1: .*sibling`},
		{"nets", form, `error 0: .*is a repeatable`},
		{"where", form, `error 0: .*is a section`},
		{"pondid/x", form, `error 0: .*nothing can follow`},
		{"address/zip", form, `error 0: .*postal_code`},
		{"b000//b001", nil, `error 0: .*step is empty`},
		{"_vorsion", nil, `error 0: .*did you mean _version\?`},
		{"nets/_status", form, `error 0: .*_status alone`},
		{"_index", nil, `error 0: .*only a child`},
		{"=remarks", form, `error 0: .*nets/remarks \(key b002\) or nets/fish/remarks`},
		{"nets/mesh", nil, `warning 0: .*"nets" is read as an element's key`},
		{"=visitDate", form, `warning 0: .*did you mean visit_date\?`},
		{"nets/mesh =length", form, `warning 1: .*a row for each child of nets/fish`},
	} {
		_, problems := Compile(columns(c.spec), c.form)
		if len(problems) != 1 {
			t.Errorf("%s: problems %v, want one", c.spec, problems)
			continue
		}
		p := problems[0]
		got := fmt.Sprintf("%s %d: %s", map[bool]string{false: "error", true: "warning"}[p.Warning], p.Column, p.Message)
		if !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("%s: got %s, want %s", c.spec, got, c.want)
		}
	}
}

func TestEveryFieldType(t *testing.T) {
	const address = `{"sub_thoroughfare":"12","thoroughfare":"Elm St","suite":"","locality":"Boulder","sub_admin_area":null,"admin_area":"CO","postal_code":"80301","country":"US"}`
	for _, c := range []struct{ path, value, want string }{
		{"aaaa", `"a \"b\" \u00e9"`, `a "b" é`},
		{"aaaa", `12345678901234567890.10`, "12345678901234567890.10"},
		{"aaaa", `true`, "true"},
		{"aaaa", `null`, ""},
		{"aaaa", `{}`, ""},
		{"aaaa", `[]`, ""},
		{"aaaa", `{"choice_values":["a"],"other_values":[]}`, "a"},
		{"aaaa", `{"other_values":["c"],"choice_values":["a","b"]}`, "a|b|c"},
		{"aaaa", `{"choice_values":null,"other_values":["c"]}`, "c"},
		{"aaaa", `{"choice_values":[],"other_values":[]}`, ""},
		{"aaaa/other_values", `{"choice_values":["a"],"other_values":["c"]}`, "c"},
		{"aaaa", `[{"record_id":"x"},{"record_id":"y"}]`, "x|y"},
		{"aaaa", `[{"photo_id":"p","caption":"c"}]`, "p"},
		{"aaaa/caption", `[{"photo_id":"p","caption":null},{"photo_id":"q","caption":"c"}]`, "|c"},
		{"aaaa", `[{"video_id":"v"}]`, "v"},
		{"aaaa", `[{"audio_id":"a"}]`, "a"},
		{"aaaa", `[{"sketch_id":"k"}]`, "k"},
		{"aaaa", `[{"attachment_id":"t","name":"n.pdf"}]`, "t"},
		{"aaaa", `{"signature_id":"s","timestamp":"2015-07-09T14:54:04Z"}`, "s"},
		{"aaaa", address, "12 Elm St, Boulder, CO 80301, US"},
		{"aaaa/postal_code", address, "80301"},
		{"aaaa", `{"new": [1, 2]}`, `{"new":[1,2]}`},
	} {
		got := mapRows(t, c.path, nil, `{"form_values":{"aaaa":`+c.value+`}}`)
		if !slices.Equal(got, []string{":" + c.want}) {
			t.Errorf("%s of %s = %q, want %q", c.path, c.value, got, c.want)
		}
	}
}

func TestChildrenGetDistinctIDs(t *testing.T) {
	const inner = `"form_values":{"c000":[{"id":"x","form_values":{}},{"form_values":null}]}`
	got := mapRows(t, "b000/c000/c001", nil, `{"form_values":{"b000":[{`+inner+`},{"id":"n",`+inner+`},{"id":"n",`+inner+`},
		{"id":"m","form_values":{"c000":[{"id":"x.copy2"},{"id":7}]}}]}}`)
	want := []string{"x:", "item.1.item.2:", "x.copy2:", "n.item.2:", "x.copy3:", "n.copy2.item.2:", got[6], "7:"}
	if diff := cmp.Diff(want, got); diff != "" || !strings.HasPrefix(got[6], "hash.") {
		t.Error(got, diff)
	}
}

func TestSiblingsShareAFamily(t *testing.T) {
	mapping, _ := Compile(columns("b000/c000/c001"), nil)
	rows, err := mapping.Rows([]byte(survey))
	if err != nil || rows[0].Family != rows[1].Family || rows[1].Family == rows[2].Family {
		t.Errorf("rows %+v, error %v", rows, err)
	}
}

func TestUnreadableRecords(t *testing.T) {
	mapping, _ := Compile(columns("a001 b000/b001"), nil)
	for _, c := range []struct{ record, want string }{
		{``, "cut short"},
		{`[1]`, "must be a JSON object"},
		{`{"form_values":{"b000":[{"form_values":{}},`, "cut short"},
		{`{"form_values":{}} {}`, "more after"},
		{`{"id":"r"}`, `no "form_values"`},
		{`{"form_values":[]}`, "record/form_values must be"},
		{`{"form_values":{"a001":"1","a001":"2"}}`, "duplicate"},
		{"{\"form_values\":{\"a001\":\"\xff\"}}", "UTF-8"},
		{`{"form_values":{"a001":"a\u0000"}}`, "NUL character in a001"},
		{`{"form_values":{"b000":"text"}}`, "not a repeatable"},
		{`{"form_values":{"b000":[{"photo_id":"p"}]}}`, "not a child of a repeatable"},
		{`{"form_values":{"b000":[null]}}`, "b000/0 must be"},
		{`{"form_values":{"b001":"outside"}}`, "if b000 is a section"},
		{`{"form_values":{"x":` + strings.Repeat("[", 99) + strings.Repeat("]", 99) + `}}`, "100 deep"},
		{`{"form_values":{"x":"` + strings.Repeat("a", MaxRecordBytes) + `"}}`, "8 MiB"},
		{`{"form_values":{"b000":[` + strings.Repeat(`{"id":1},`, maxChildren) + `{}]}}`, "100000 children"},
	} {
		if _, err := mapping.Rows([]byte(c.record)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60s: error %v, want %q", c.record, err, c.want)
		}
	}
}

func fishRecord(t testing.TB) []byte {
	file, err := os.Open(shareddata.Path(t, "neon", "fulcrum", "fish.json"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for record, err := range ReadSaved(file) {
		if err != nil {
			t.Fatal(err)
		}
		return record.JSON
	}
	return nil
}

func BenchmarkFishRecord(b *testing.B) {
	record := fishRecord(b)
	mapping, _ := Compile(columns("d880 be3e/dc1e be3e/421c be3e/6be8/a07b be3e/6be8/0539 be3e/6be8/2e92"), nil)
	b.SetBytes(int64(len(record)))
	for b.Loop() {
		if _, err := mapping.Rows(record); err != nil {
			b.Fatal(err)
		}
	}
}

func FuzzRows(f *testing.F) {
	f.Add([]byte(survey))
	mapping, _ := Compile(columns("a001 _geometry b000/_latitude b000/c000/c001 b000/c000/_created_at"), nil)
	f.Fuzz(func(t *testing.T, record []byte) {
		rows, _ := mapping.Rows(record)
		seen := map[string]bool{}
		for _, row := range rows {
			if seen[row.ChildID] || row.ChildID == "" {
				t.Fatalf("child ID %q is empty or repeats", row.ChildID)
			}
			seen[row.ChildID] = true
		}
	})
}
