package cli_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
)

type probeCommand struct {
	End   string     `arg:"" optional:""`
	Token cli.Secret `help:"A secret."`
	Size  int        `default:"7"`
}

func (*probeCommand) Examples() string { return "probe run --size 3" }

func (c *probeCommand) Run(ctx context.Context, log *slog.Logger) error {
	fmt.Println(c.Token.Reveal(), c.Size)
	log.Info("running", "token", c.Token)
	switch c.End {
	case "reported":
		return invalid.Err
	case "invalid":
		return fmt.Errorf("line 3: %w", invalid.Errorf("bad \x1b[2Jvalue"))
	case "trouble":
		return errors.New("disk full")
	case "signal":
		self, _ := os.FindProcess(os.Getpid())
		_ = self.Signal(syscall.SIGTERM)
		<-ctx.Done()
		return ctx.Err()
	}
	return nil
}

func TestMain(m *testing.M) {
	app := cli.App{Name: "probe", Examples: "probe run"}
	app.Add("run", "Run the probe.", &probeCommand{})
	testscript.Main(m, map[string]func(){"probe": app.Main})
}

func TestTranscripts(t *testing.T) {
	testscript.Run(t, clitest.Params(t, "testdata/*.txtar"))
}

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{
		"Müller \\ 5 µg": "Müller \\ 5 µg",
		"a\nb\tc":        `a\nb\tc`,
		"\x1b[2J\u009b":  `\x1b[2J\u009b`,
		"abc\u202edef":   `abc\u202edef`,
		"caf\xe9":        `caf\xe9`,
	} {
		if got := report.Printable(text); got != want {
			t.Errorf("Printable(%q) = %s, want %s", text, got, want)
		}
	}
}
