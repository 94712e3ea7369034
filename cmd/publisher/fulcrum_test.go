package main

import (
	"fmt"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi/fulcrumtest"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
)

func TestFulcrumCommands(t *testing.T) {
	server := fulcrumtest.Start(t)
	server.PutDocument("form", "f1", `{"id":"f1","name":"Birds","elements":[
		{"type":"ChoiceField","key":"aaaa","data_name":"call","choice_list_id":"l1"}]}`)
	server.PutDocument("choice_list", "l1", `{"id":"l1","choices":[{"label":"Song","value":"song"}]}`)
	for i, id := range []string{"r1", "r2", "r3"} {
		server.Put("f1", id, 1, time.Date(2024, 5, 1+i, 0, 0, 0, 0, time.UTC), "{}")
	}
	broker := natstest.Start(t)
	params := clitest.Params(t, "testdata/fulcrum.txtar")
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("NATS_URL", broker.URL())
		env.Setenv("NICL_FULCRUM_URL", server.URL)
		env.Setenv("TOKEN", fulcrumtest.Token)
		return nil
	}
	testscript.Run(t, params)
}

func TestFulcrumFeedbackAndDeletions(t *testing.T) {
	server := fulcrumtest.Start(t)
	server.PutDocument("form", "f1", `{"id":"f1","name":"Birds","elements":[
		{"type":"TextField","key":"aaaa","data_name":"count","numeric":true},
		{"type":"TextField","key":"f001","data_name":"load_status"},{"type":"TextField","key":"f002","data_name":"load_message"}]}`)
	for i, count := range []string{"1", "2", "3", "-4"} {
		server.Put("f1", fmt.Sprint("r", i), 1, time.Date(2024, 5, 1+i, 0, 0, 0, 0, time.UTC), `{"aaaa":"`+count+`"}`)
	}
	stack := pipelinetest.New(t)
	stack.StartWorker()
	params := clitest.Params(t, "testdata/fulcrum_feedback.txtar")
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("NATS_URL", stack.NATSURL)
		env.Setenv("DATABASE_URL", stack.DatabaseURL)
		env.Setenv("NICL_FULCRUM_URL", server.URL)
		env.Setenv("NICL_FULCRUM_TOKEN", fulcrumtest.Token)
		return nil
	}
	params.Cmds["crew"] = func(_ *testscript.TestScript, _ bool, args []string) {
		if args[0] == "edits" {
			server.Edit(args[1], args[2])
			return
		}
		for _, id := range args[1:] {
			server.Delete(id)
		}
	}
	testscript.Run(t, params)
}
