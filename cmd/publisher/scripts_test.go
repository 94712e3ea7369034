package main

import (
	"path/filepath"
	"testing"
)

func TestSendWithScriptsInOtherLanguages(t *testing.T) {
	data, err := filepath.Abs("../../testdata/dialects/survey")
	noError(t, err)
	runSendTranscript(t, "testdata/send_scripts.txtar", map[string]string{"DATA": data})
}
