package worksheet_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

// nested returns the rows of a record with a note, and so many children with a mass and a tag.
func nested(s *worksheet.Worksheet, id, note string, children int) []*worksheet.Row {
	items := make([]string, children)
	for i := range items {
		items[i] = fmt.Sprintf(`{"id":"c%d","form_values":{"cccc":"%d","dddd":"%s-%d"}}`, i, i%10, id, i)
	}
	data := fmt.Sprintf(`{"id":%q,"form_values":{"aaaa":%q,"bbbb":[%s]}}`, id, note, strings.Join(items, ","))
	return s.Rows(worksheet.Input{Format: worksheet.Fulcrum, ID: id, Data: []byte(data)})
}

func nestedSheet(t *testing.T, more ...string) *worksheet.Worksheet {
	t.Helper()
	lines := append([]string{"t ; note ; string ; form=F ; path=aaaa", "t ; mass ; real ; path=bbbb/cccc"}, more...)
	return find(t, load(t, files{"w.csv": sheet(lines...)}), "t")
}

const (
	overBytes = "rejected /budget: the record exceeds its budget of 32 MiB…"
	overSteps = "rejected /budget: the record exceeds its budget of 200,000,000 steps…"
)

func TestARecordPastItsBudgetIsRejectedWhole(t *testing.T) {
	const makesTag = "t ; tag ; string ; path=bbbb/dddd ; check=[DOES_NOT_EXIST] ; class=c"
	const heavy = "[REPEAT(note, 600)][LENGTH]" // 60 MB made, and dropped
	const repeats = "t ; long ; string ; create=[REPEAT(note, 1000)][JOIN('')]"
	for name, c := range map[string]struct {
		fields         []string
		note, children int
		want           string
	}{
		"a 500 KB note in 4,000 children":  {nil, 500_000, 4000, overBytes},
		"a 100 KB note in 1,000 children":  {nil, 100_000, 1000, overBytes},
		"a 100 KB note in 100 children":    {nil, 100_000, 100, "accepted …"},
		"values that scripts make":         {[]string{repeats}, 1000, 40, overBytes},
		"the same in a table with samples": {[]string{repeats, makesTag}, 1000, 40, overBytes},
		"values made for siblings":         {[]string{"t ; n ; integer ; create=[LENGTH(SIBLINGS(long))]", repeats}, 1000, 4000, overBytes},
		"work":                             {[]string{"t ; n ; integer ; create=" + heavy}, 100_000, 100, overSteps},
		"work in a table with samples":     {[]string{"t ; n ; integer ; create=" + heavy, makesTag}, 100_000, 100, overSteps},
		"less work":                        {[]string{"t ; n ; integer ; create=" + heavy, makesTag}, 100_000, 20, "accepted …"},
		"a warning in every child":         {[]string{"t ; n ; real ; create=[mass] ; check=[WARN('look')]"}, 0, 21_000, "accepted …"},
	} {
		t.Run(name, func(t *testing.T) {
			s := nestedSheet(t, c.fields...)
			rows, neighbours := nested(s, "big", strings.Repeat("x", c.note), c.children), nested(s, "small", "x", 2)
			batch := slices.Concat(rows, neighbours)
			slices.Reverse(batch)
			mustSettle(t, batch, nil)
			for _, row := range rows {
				over := c.want != "accepted …"
				if got := verdict(row); !like(got[:min(len(got), 200)], c.want) || row.OverBudget != over || over && row.Claims != nil {
					t.Fatalf("%s: %.200s, want %s", row.ID, got, c.want)
				}
			}
			if got := verdict(neighbours[1]); !like(got, "accepted …") {
				t.Errorf("its neighbour is %.200s", got)
			}
		})
	}
}

func TestTheLinksBetweenSamplesCount(t *testing.T) {
	workbook := load(t, files{"w.csv": sheet(
		"field ; tags ; string ; create=[SPLIT_BY('|')][LIST] ; check=[DOES_NOT_EXIST] ; class=a",
		"mix ; from ; string ; create=[SPLIT_BY('|')][LIST] ; check=[EXISTS] ; class=a",
		"mix ; into ; string ; create=[SPLIT_BY('|')][LIST] ; check=[DOES_NOT_EXIST] ; class=b",
	)})
	tags := func(prefix string, n int) string {
		names := make([]string, n)
		for i := range names {
			names[i] = fmt.Sprint(prefix, i)
		}
		return strings.Join(names, "|")
	}
	mix := func(prefix string, needs, makes int) string {
		return fmt.Sprintf(`mix {"from":%q,"into":%q}`, tags("A", needs), tags(prefix, makes))
	}
	rows := expect(t, workbook, fmt.Sprintf(`field {"tags":%q} => accepted …`, tags("A", 2000)),
		mix("B", 2000, 2000)+" => "+overBytes, mix("C", 2000, 10)+" => accepted …", mix("D", 384, 384)+" => accepted …")
	if len(rows[1].Claims) > 0 {
		t.Error("the rejected row makes samples")
	}
}

// The last length of note that is within the budget must not depend on how a row is evaluated.
func TestTheBudgetIsTheSameForEveryCaller(t *testing.T) {
	s := nestedSheet(t, "t ; uid ; string ; create=[CREATE_UID]", "t ; tag ; string ; path=bbbb/dddd ; check=[DOES_NOT_EXIST] ; class=c",
		"t ; padding ; string ; create=[REPEAT(note, 1000)][JOIN('')]", "t ; sum ; real ; create=[SUM(SIBLINGS(mass))]")
	for _, c := range []struct {
		note int
		over bool
	}{{837, false}, {838, true}} {
		for name, mark := range map[string]func(*worksheet.Row){
			"plain":     func(*worksheet.Row) {},
			"no values": func(row *worksheet.Row) { row.OmitValues = true },
			"explained": func(row *worksheet.Row) { row.Explain = row.Child == 1 },
		} {
			rows := nested(s, "r", strings.Repeat("x", c.note), 40)
			for _, row := range rows {
				mark(row)
			}
			mustSettle(t, rows, memoryStore{})
			if row := rows[39]; row.OverBudget != c.over || !c.over && row.Outcome.Status != worksheet.Accepted {
				t.Errorf("%s, %d: %.200s", name, c.note, verdict(row))
			}
		}
	}
}

// The budget counts the work, so a use that read the list for each child would be rejected.
func TestSiblingsTakeLinearWork(t *testing.T) {
	children := 20_000
	uses := [][2]string{
		{"SUM(SIBLINGS(mass))", "90000"},
		{"[SIBLINGS(mass)][MAP(* 2)][MEDIAN]", "9"},
		{"COUNT(FILTER(SIBLINGS(mass), > MEAN(SIBLINGS(mass))))", "10000"},
		{"WTAVG(SIBLINGS(mass), SIBLINGS(mass))", "6.33333333333"},
		{"SUM(LEFT(SIBLINGS(mass), ROW_NUMBER - 1))", "89991"},
		{"GET(SHIFT(SIBLINGS(mass), 1), ROW_NUMBER)", "8"},
		{"COUNT(FILTER(SIBLINGS(tag), = tag)) + COUNT(FILTER(SIBLINGS(mass), = mass))", "2001"},
		{"[POSITION_OF(SIBLINGS(tag), tag)][IF(tag IN LEFT(SIBLINGS(tag), ROW_NUMBER - 1)), 0]", "20000"},
	}
	fields := []string{"t ; tag ; string ; path=bbbb/dddd ; check=[DOES_NOT_EXIST] ; class=c"}
	want := `accepted {"mass":9,"tag":"r-19999"`
	for i, use := range uses {
		fields = append(fields, fmt.Sprintf("t ; f%d ; real ; create=%s", i, use[0]))
		want += fmt.Sprintf(`,"f%d":%s`, i, use[1])
	}
	rows := nested(nestedSheet(t, fields...), "r", "", children)
	mustSettle(t, rows, nil)
	if got := verdict(rows[children-1]); got != want+"}" {
		t.Errorf(" got %s\nwant %s}", got, want)
	}
}
