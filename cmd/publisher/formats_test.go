package main

import (
	"path/filepath"
	"testing"
)

func TestSendOtherFormatsAndTwoDigitYears(t *testing.T) {
	cases, err := filepath.Abs("../../testdata/input-cases")
	if err != nil {
		t.Fatal(err)
	}
	runSendTranscript(t, "testdata/send_formats.txtar", map[string]string{"CASES": cases})
}
