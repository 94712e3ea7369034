package pipeline_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func workbookOf(worksheets string) fstest.MapFS {
	return fstest.MapFS{"rules.csv": {Data: []byte(worksheets)}}
}

// plainWorkbook has a table t with a key, and a table u without.
func plainWorkbook(check string) fstest.MapFS {
	return workbookOf(`productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,role
P,t,id,string,,,key
P,t,n,real,,` + check + `,
P,u,n,real,,,
P,u,note,string,,,
`)
}

func message(table, data string) stream.Message {
	return stream.Message{Product: "P", Table: table, Input: worksheet.Input{Data: []byte(data)}}
}

func numbered(table string, count int) (messages []stream.Message) {
	for n := range count {
		messages = append(messages, message(table, fmt.Sprintf(`{"id":"r%d","n":%d}`, n, n)))
	}
	return messages
}

// wantRows compares a query's rows, each one text, with the lines wanted.
func wantRows(t *testing.T, stack *pipelinetest.Stack, sql string, want ...string) {
	t.Helper()
	if got := queryRows(t, stack, sql); strings.Join(got, "\n") != strings.Join(want, "\n") {
		t.Errorf("%s\ngives %q\nwant  %q", sql, got, want)
	}
}

func queryRows(t *testing.T, stack *pipelinetest.Stack, sql string) []string {
	t.Helper()
	config, err := pgxpool.ParseConfig(stack.DatabaseURL) // It takes out the options of a pool.
	must(t, err)
	conn, err := pgx.ConnectConfig(t.Context(), config.ConnConfig)
	must(t, err)
	defer conn.Close(t.Context())
	rows, _ := conn.Query(t.Context(), sql, pgx.QueryExecModeSimpleProtocol)
	lines, err := pgx.CollectRows(rows, pgx.RowTo[string])
	must(t, err)
	return lines
}
