package main

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
	"github.com/niclstream/niclstream/cmd/internal/connect"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"worker": main})
}

func TestTranscripts(t *testing.T) {
	params := clitest.Deployment(t, "testdata/*.txtar", "publisher")
	params.Cmds["sql"] = querySQL
	testscript.Run(t, params)
}

// querySQL prints the rows of a query of the transcript's worker --dev.
func querySQL(ts *testscript.TestScript, _ bool, args []string) {
	announced, _ := filepath.Glob(filepath.Join(ts.Getenv("NICL_DEV_DIR"), "*"))
	if len(announced) != 1 || len(args) != 1 {
		ts.Fatalf("sql needs one query and one running stack, not %q and %q", args, announced)
	}
	var stack connect.DevStack
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(announced[0])), &stack))
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, stack.DatabaseURL)
	ts.Check(err)
	defer conn.Close(ctx)
	rows, _ := conn.Query(ctx, args[0], pgx.QueryExecModeSimpleProtocol)
	for rows.Next() {
		var cells []string
		for _, cell := range rows.RawValues() {
			cells = append(cells, string(cell))
		}
		fmt.Fprintln(ts.Stdout(), strings.Join(cells, " "))
	}
	ts.Check(rows.Err())
}
