package localpg_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/sink/localpg"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
)

func connect(t *testing.T, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped with -short: it needs Postgres")
	}
}

func TestDataSurvivesRestartsUnderAPrivateFolder(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	private := filepath.Join(t.TempDir(), "only mine")
	must(t, os.Mkdir(private, 0o700))
	options := localpg.Options{Dir: filepath.Join(private, "postgres"), NoSync: true}
	server, err := localpg.Start(t.Context(), options)
	must(t, err)
	t.Cleanup(server.Close)
	url := server.URL("postgres")
	_, err = connect(t, url).Exec(t.Context(), "create table kept as select 42 as answer")
	must(t, err)
	check := func(url string) {
		var answer int
		must(t, connect(t, url).QueryRow(t.Context(), "select answer from kept").Scan(&answer))
		if answer != 42 {
			t.Errorf("answer = %d, want 42", answer)
		}
	}

	server.Crash()
	must(t, server.Restart(t.Context()))
	check(url)

	if _, err := localpg.Start(t.Context(), options); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("a second server on the same data: %v, want Postgres's refusal", err)
	}

	server.Close()
	again, err := localpg.Start(t.Context(), options)
	must(t, err)
	t.Cleanup(again.Close)
	check(again.URL("postgres"))
}

func TestEachTestGetsAnEmptyDatabase(t *testing.T) {
	t.Parallel()
	for range 2 {
		_, err := connect(t, pgtest.Database(t)).Exec(t.Context(), "create table mine ()")
		must(t, err)
	}
}

func TestWrongBinFolderIsNamed(t *testing.T) {
	t.Setenv("NICL_POSTGRES_BIN", t.TempDir())
	if _, err := localpg.Start(t.Context(), localpg.Options{}); err == nil || !strings.Contains(err.Error(), "NICL_POSTGRES_BIN") {
		t.Errorf("Start: %v, want an error that names the variable", err)
	}
}

func TestServerDiesWithAKilledParent(t *testing.T) {
	skipIfShort(t)
	if os.Getenv("LOCALPG_TEST_PARENT") != "" {
		fmt.Println(pgtest.Start(t).Port())
		_, _ = io.Copy(io.Discard, os.Stdin)
		return
	}
	t.Parallel()
	temporary := t.TempDir()
	parent := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	parent.Env = append(os.Environ(), "LOCALPG_TEST_PARENT=1", "TMPDIR="+temporary)
	_, err := parent.StdinPipe()
	must(t, err)
	stdout, err := parent.StdoutPipe()
	must(t, err)
	must(t, parent.Start())
	port, err := bufio.NewReader(stdout).ReadString('\n')
	must(t, err)
	conn, err := net.Dial("tcp", "127.0.0.1:"+strings.TrimSpace(port))
	must(t, err)
	defer conn.Close()

	must(t, parent.Process.Kill())
	_ = parent.Wait()

	eventually.True(t, "the server's folder removed", func() bool {
		left, err := os.ReadDir(temporary)
		must(t, err)
		return len(left) == 0
	})
	if conn, err := net.Dial("tcp", conn.RemoteAddr().String()); err == nil {
		_ = conn.Close()
		t.Error("the server still listens")
	}
}
