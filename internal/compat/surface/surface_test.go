package main

import (
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
)

func TestAPIFollowsAliasesIntoInternalPackages(t *testing.T) {
	dir := t.TempDir()
	err := os.CopyFS(dir, fstest.MapFS{
		"go.mod": {Data: []byte("module example.com/m\ngo 1.26\n")},
		"sink/sink.go": {Data: []byte(`package sink
import "example.com/m/internal/record"
type Record = record.Record
const Limit = 3
func First[T any](list []T) T { return list[0] }
func hidden() {}`)},
		"internal/record/record.go": {Data: []byte(`package record
import "time"
type base struct{ At time.Time }
func (base) Age() int { return 0 }
type Record struct { base; Next *Record; cells []string }
func (*Record) Clear() {}
func Unreachable() {}`)},
	})
	if err != nil {
		t.Fatal(err)
	}
	source, err := describeAPI(dir)
	if err != nil {
		t.Fatal(err)
	}
	_, got, _ := strings.Cut(source, "package api")
	want := `import ( time "time" )
		func Sink_First[T any](list []T) T { panic(0) }
		const Sink_Limit = 3
		type Sink_Record = internal_record_Record
		type internal_record_Record struct { At time.Time  Next *internal_record_Record  Literal_Next struct{}  _ [0]func() }
		func (internal_record_Record) Age() int { panic(0) }
		func (*internal_record_Record) Clear() { panic(0) }`
	if diff := cmp.Diff(strings.Fields(want), strings.Fields(got)); diff != "" {
		t.Error(diff)
	}
}

const help = `Usage: tool send --table=NAME [<file> ...] [flags]

Flags:
  -o, --out=DIR       Where to write ($TOOL_OUT,
                      $TOOL_OUT_FILE).
      --table=NAME    The table.
      --wait          Wait, as with
                      --out.
`

func TestBreaksOfACommand(t *testing.T) {
	describe := func(help string) string { return strings.Join(describeCommand("tool send", help), "\n") }
	for _, c := range []struct{ name, old, changed, want string }{
		{"a new flag", "Flags:\n", "Flags:\n  --force    Force.\n", ""},
		{"a flag no longer required", " --table=NAME [", " [", ""},
		{"a renamed flag", "--wait ", "--await ", "no longer true: tool send takes --wait"},
		{"a switch that takes a value", "--wait ", "--wait=TIME ", "no longer true: tool send takes --wait"},
		{"a lost short flag", "-o, ", "    ", "no longer true: tool send takes -o for --out"},
		{"a lost variable", "$TOOL_OUT_FILE", "", "no longer true: tool send takes $TOOL_OUT_FILE for --out"},
		{"a single argument", " ...]", "]", "no longer true: tool send repeats argument 1"},
		{"a lost argument", "[<file> ...] ", "", "no longer true: tool send takes argument 1"},
		{"a required argument", "[<file> ...]", "<file> ...", "new demand: tool send needs argument 1"},
		{"a required flag", "send ", "send --out=DIR ", "new demand: tool send needs --out"},
	} {
		got := breaks(describe(help), describe(strings.Replace(help, c.old, c.changed, 1)))
		if (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
