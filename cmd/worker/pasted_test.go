package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
	"github.com/niclstream/niclstream/internal/shareddata"
)

// The commands of the README and the tutorial run in one shell, with no pause between them,
// as they do when they are pasted.
func TestTheManualsCommandsRun(t *testing.T) {
	params := clitest.Deployment(t, "testdata/pasted/*.txtar", "nicl", "publisher")
	root := shareddata.Root(t)
	params.Cmds["paste"] = func(ts *testscript.TestScript, _ bool, args []string) {
		ts.Check(os.CopyFS(ts.MkAbs("testdata/tutorial"), os.DirFS(filepath.Join(root, "testdata", "tutorial"))))
		paste(ts, stepsOf(ts.ReadFile(filepath.Join(root, args[0]))))
	}
	testscript.Run(t, params)
}

// A step is a page's sh block, and the text block that shows parts of its output.
type step struct{ commands, shown string }

var fencedBlock = regexp.MustCompile("(?ms)^```(sh|text)\n(.*?)^```$")

func stepsOf(page string) (steps []step) {
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		switch {
		case block[1] == "text":
			steps[len(steps)-1].shown = block[2]
		case !strings.HasPrefix(block[2], "make "):
			steps = append(steps, step{commands: block[2]})
		}
	}
	return steps
}

// paste runs the steps. A command may fail only with status 1, in a step that shows a rejected row.
func paste(ts *testscript.TestScript, steps []step) {
	const divider = "-- next step --"
	script := "trap 'kill $(jobs -p) 2>/dev/null; wait' EXIT\n"
	for _, s := range steps {
		onError := "exit"
		if strings.Contains(s.shown, "rejected") {
			onError = "[ $? = 1 ] || exit"
		}
		script += fmt.Sprintf("trap '%s' ERR\n%secho '%s'\n", onError, s.commands, divider)
	}
	err := ts.Exec("bash", "-c", "exec 2>&1\n"+script)
	outputs := strings.Split(ts.ReadFile("stdout"), divider)
	if err != nil || len(steps) == 0 || len(outputs) != len(steps)+1 {
		ts.Fatalf("%d of %d steps ran: %v", len(outputs)-1, len(steps), err)
	}
	for i, s := range steps {
		for line := range strings.Lines(s.shown) {
			if line = strings.TrimSpace(line); !strings.Contains(outputs[i], line) {
				ts.Fatalf("the output of\n%slacks %q", s.commands, line)
			}
		}
	}
}
