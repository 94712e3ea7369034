package fulcrum

import (
	"slices"
	"testing"
)

func TestPartsCountsAndClocks(t *testing.T) {
	form, err := ParseForm([]byte(`{"id":"f","elements":[
		{"type":"LocationField","key":"a001","data_name":"spot","disabled":"no"},
		{"type":"AttachmentField","key":"a002","data_name":"files"},
		{"type":"ChoiceField","key":"a003","data_name":"kinds"},
		{"type":"Repeatable","key":"b000","data_name":"nets","title_field_keys":7,"elements":[]},
		{"type":"Repeatable","key":"c000","data_name":"plants","elements":[]}]}`))
	if err != nil {
		t.Fatal(err)
	}
	const record = `{"created_at":"2024-05-02T00:00:00Z","updated_at":"2024-05-03T00:00:00Z","client_created_at":"2024-05-01T00:00:00Z","form_values":{
		"a001":{"latitude":44.5,"longitude":-72.25,"address":"Mill Pond"},
		"a002":[{"attachment_id":"x","name":"map.pdf"},{"attachment_id":"y","name":"log.txt"}],
		"a003":{"choice_values":["a|b"],"other_values":["c"]},
		"b000":[{"id":"n","form_values":{"name":"inner"}},{"id":"m","form_values":{}}]}}`
	first := func(form *Form, paths ...string) []string {
		t.Helper()
		var columns []Column
		for _, path := range paths {
			columns = append(columns, Column{Path: path})
		}
		mapping, problems := Compile(columns, form)
		rows, err := mapping.Rows([]byte(record))
		if err != nil || slices.ContainsFunc(problems, func(p Problem) bool { return !p.Warning }) {
			t.Fatal(err, problems)
		}
		return rows[0].Cells
	}
	for path, want := range map[string]string{
		"spot/latitude": "44.5", "spot/longitude": "-72.25", "spot/address": "Mill Pond",
		"files": "x|y", "files/attachment_id": "x|y", "files/name": "map.pdf|log.txt",
		"kinds/_list": `["a|b","c"]`, "nets/_count": "2", "plants/_count": "",
		"_server_created_at": "2024-05-02T00:00:00Z", "_server_updated_at": "2024-05-03T00:00:00Z",
	} {
		if alone, inChild := first(form, path)[0], first(form, path, "nets/_id")[0]; alone != want || inChild != want {
			t.Errorf("%s is %q, and %q in a child's row; want %q", path, alone, inChild, want)
		}
	}
	if got := first(nil, "b000/name", "b000/_count"); !slices.Equal(got, []string{"inner", "2"}) {
		t.Errorf("without the form, name is a key: got %q", got)
	}
}
