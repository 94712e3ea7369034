package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// needs marks a fact that breaks a command line by appearing. Every other does so by going.
const needs = " needs "

const readsVariable = "a program reads $"

var (
	subcommandLine   = regexp.MustCompile(`(?m)^  ([a-z][a-z-]*(?: [a-z][a-z-]*)*)(?:  |$)`)
	flagLine         = regexp.MustCompile(`(?m)^ {2,6}(?:(-\w), )?(--[\w-]+)(=?)`)
	variable         = regexp.MustCompile(`[( ]\$([A-Z][A-Z0-9_]*)`)
	lookedUpVariable = regexp.MustCompile(`(?:Getenv|LookupEnv)\("(NICL_[A-Z0-9_]+)"`)
)

// describePrograms lists, one fact a line, what the programs in a folder accept.
// It reads their --help, so a flag that is hidden counts as gone.
func describePrograms(bin string) (string, error) {
	programs, err := os.ReadDir(bin)
	if err != nil {
		return "", err
	}
	facts, err := variablesInSource()
	if err != nil {
		return "", err
	}
	for _, program := range programs {
		// The help of a program lists its subcommands at every depth.
		help, err := helpOf(bin, program.Name())
		if err != nil {
			return "", err
		}
		facts = append(facts, describeCommand(program.Name(), help)...)
		for _, match := range subcommandLine.FindAllStringSubmatch(section(help, "Commands"), -1) {
			command := program.Name() + " " + match[1]
			if help, err = helpOf(bin, command); err != nil {
				return "", err
			}
			facts = append(facts, describeCommand(command, help)...)
		}
	}
	slices.Sort(facts)
	return strings.Join(slices.Compact(facts), "\n") + "\n", nil
}

func helpOf(bin, command string) (string, error) {
	words := strings.Fields(command)
	cmd := exec.Command(filepath.Join(bin, words[0]), append(words[1:], "--help")...)
	cmd.Env = []string{"COLUMNS=110", "GORACE=atexit_sleep_ms=0"}
	help, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s --help: %w", command, err)
	}
	return string(help), nil
}

func section(help, title string) string {
	_, text, _ := strings.Cut(help, "\n"+title+":\n")
	text, _, _ = strings.Cut(text, "\n\n")
	return text
}

func describeCommand(command, help string) []string {
	facts := []string{command + " exists"}
	add := func(format string, args ...any) { facts = append(facts, command+fmt.Sprintf(format, args...)) }

	help, _, _ = strings.Cut(help, "\nExamples:\n")
	usage, _, _ := strings.Cut(help, "\n")
	arguments := 0
	for word := range strings.FieldsSeq(usage) {
		switch {
		case strings.HasPrefix(word, "--"):
			name, _, _ := strings.Cut(word, "=")
			add(needs+"%s", name)
		case strings.HasPrefix(word, "..."):
			add(" repeats argument %d", arguments)
		case strings.HasPrefix(word, "<"):
			add(needs+"argument %d", arguments+1)
			fallthrough
		case strings.HasPrefix(word, "[<"):
			arguments++
			add(" takes argument %d", arguments)
		}
	}

	// What stands between a flag and the next is its description.
	descriptions := flagLine.Split(help, -1)[1:]
	for i, match := range flagLine.FindAllStringSubmatch(help, -1) {
		short, name, equals := match[1], match[2], match[3]
		add(" takes %s%s", name, equals)
		if short != "" {
			add(" takes %s for %s", short, name)
		}
		for _, match := range variable.FindAllStringSubmatch(descriptions[i], -1) {
			add(" takes $%s for %s", match[1], name)
			facts = append(facts, readsVariable+match[1])
		}
	}
	return facts
}

// variablesInSource finds the variables that belong to no flag, and so are in no help.
func variablesInSource() (facts []string, err error) {
	packages, err := listPackages(".", "./cmd/...")
	if err != nil {
		return nil, err
	}
	for _, p := range packages {
		if !p.Module.Main || strings.HasSuffix(p.Name, "test") {
			continue
		}
		for _, file := range p.GoFiles {
			source, err := os.ReadFile(filepath.Join(p.Dir, file))
			if err != nil {
				return nil, err
			}
			for _, match := range lookedUpVariable.FindAllSubmatch(source, -1) {
				facts = append(facts, readsVariable+string(match[1]))
			}
		}
	}
	return facts, nil
}

// breaks compares two descriptions, and lists what could fail a command line that worked.
func breaks(released, today string) string {
	was, is := strings.Split(released, "\n"), strings.Split(today, "\n")
	var text strings.Builder
	for _, fact := range was {
		if !strings.Contains(fact, needs) && !slices.Contains(is, fact) {
			fmt.Fprintf(&text, "- no longer true: %s\n", fact)
		}
	}
	for _, fact := range is {
		command, _, isNeed := strings.Cut(fact, needs)
		if isNeed && slices.Contains(was, command+" exists") && !slices.Contains(was, fact) {
			fmt.Fprintf(&text, "- new demand: %s\n", fact)
		}
	}
	return text.String()
}
