package clitest

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

var commandLine = regexp.MustCompile(`(?m)^  ([a-z]+(?: [a-z]+)*)  `)

// CheckHelp fails unless each subcommand of a program on PATH answers
// --version, and has an example of itself in --help.
func CheckHelp(t *testing.T, program string) {
	t.Helper()
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	run := func(command, flag string) string {
		output, err := exec.CommandContext(t.Context(), program, append(strings.Fields(command), flag)...).Output()
		if err != nil {
			t.Errorf("%s %s %s: %v", program, command, flag, err)
		}
		return string(output)
	}
	_, listing, _ := strings.Cut(run("", "--help"), "\nCommands:\n")
	listing, _, _ = strings.Cut(listing, "\n\n")
	commands := commandLine.FindAllStringSubmatch(listing, -1)
	if len(commands) == 0 {
		t.Fatalf("%s --help lists no command", program)
	}
	for _, match := range commands {
		command := match[1]
		if _, examples, _ := strings.Cut(run(command, "--help"), "\nExamples:\n"); !strings.Contains(examples, program+" "+command) {
			t.Errorf("%s %s --help has no example of it", program, command)
		}
		if version := run(command, "--version"); !strings.HasPrefix(version, program+" ") {
			t.Errorf("%s %s --version prints %q", program, command, version)
		}
	}
}
