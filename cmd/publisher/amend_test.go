package main

import "testing"

func TestAmend(t *testing.T) {
	t.Parallel()
	runSendTranscript(t, "testdata/amend.txtar", nil)
}
