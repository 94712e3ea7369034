package main

import (
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
)

// runSendTranscript runs one transcript on its own servers, where the command
// start-worker starts a real worker.
func runSendTranscript(t *testing.T, path string, variables map[string]string) {
	t.Helper()
	stack := pipelinetest.New(t)
	params := clitest.Params(t, path)
	params.Cmds["start-worker"] = func(*testscript.TestScript, bool, []string) { stack.StartWorker() }
	// keep puts the last command's output in a variable.
	params.Cmds["keep"] = func(script *testscript.TestScript, _ bool, args []string) {
		script.Setenv(args[0], strings.TrimSpace(script.ReadFile("stdout")))
	}
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("NATS_URL", stack.NATSURL)
		env.Setenv("DATABASE_URL", stack.DatabaseURL)
		env.Setenv("GORACE", "atexit_sleep_ms=0")
		for name, value := range variables {
			env.Setenv(name, value)
		}
		return nil
	}
	testscript.Run(t, params)
}

func TestSendAndDelete(t *testing.T) {
	runSendTranscript(t, "testdata/send.txtar", nil)
}

func TestSendLitterfall(t *testing.T) {
	runSendTranscript(t, "testdata/send_litterfall.txtar", map[string]string{"DATA": shareddata.Path(t, "neon", "litterfall")})
}

func TestSendSavedFulcrumRecords(t *testing.T) {
	runSendTranscript(t, "testdata/send_fulcrum.txtar", map[string]string{"DATA": shareddata.Path(t, "neon", "fulcrum")})
}

func TestSendWarnsOfTakingASample(t *testing.T) {
	runSendTranscript(t, "testdata/send_takings.txtar", nil)
}

func TestOverwritesWarningsAndBlockersAreTold(t *testing.T) {
	t.Parallel()
	runSendTranscript(t, "testdata/send_overwrites.txtar", nil)
}
