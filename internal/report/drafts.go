package report

import (
	"fmt"
	"io"
	"regexp"
	"strings"
)

// A DraftedTable is a table that nicl init found.
type DraftedTable struct {
	Name   string
	Rows   int
	Fields []DraftedField
}

// A DraftedField is a field with its rules in words.
type DraftedField struct{ Name, Type, Rules string }

// Drafted prints the fields of each table, and then the notes about them.
func Drafted(w io.Writer, tables []DraftedTable, notes []string) error {
	var b strings.Builder
	for _, t := range tables {
		fmt.Fprintf(&b, "\n%s, from %s:\n", Printable(t.Name), Count(t.Rows, "row"))
		var rows [][]string
		for _, f := range t.Fields {
			rows = append(rows, []string{"", f.Name, f.Type, f.Rules})
		}
		if err := PrintColumns(&b, rows); err != nil {
			return err
		}
	}
	if len(notes) > 0 {
		b.WriteString("\nTo review:\n")
	}
	for _, note := range notes {
		b.WriteString("- " + Printable(note) + "\n")
	}
	_, err := fmt.Fprintln(w, trailingSpaces.ReplaceAllString(b.String(), ""))
	return err
}

var (
	trailingSpaces = regexp.MustCompile(`(?m) +$`)
	safeInShell    = regexp.MustCompile(`^[\pL\d_./:=@+,-]+$`)
)

// NextChecks prints the nicl check commands with these arguments, as a shell takes them.
func NextChecks(w io.Writer, checks [][]string) {
	fmt.Fprintln(w, "\nNext, edit the rules in a spreadsheet, and run:")
	for _, arguments := range checks {
		command := []string{"nicl", "check"}
		for _, argument := range arguments {
			if !safeInShell.MatchString(argument) {
				argument = "'" + strings.ReplaceAll(argument, "'", `'\''`) + "'"
			}
			command = append(command, argument)
		}
		fmt.Fprintln(w, " ", Printable(strings.Join(command, " ")))
	}
}
