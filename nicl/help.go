package nicl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/compile"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/library"
)

// FunctionNames lists, in order, the functions that scripts can call: the
// built-in ones and those of a workbook, which may be nil.
func FunctionNames(own *Functions) []string {
	names := slices.Collect(library.Names())
	if own != nil {
		names = append(names, (*compile.Functions)(own).Names()...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Help describes a function, or lists those of a subject, as plain text. With
// an empty topic it lists every subject. Own may be nil.
func Help(topic string, own *Functions) (string, error) {
	if own != nil {
		if source := (*compile.Functions)(own).Source(topic); source != "" {
			return source + "\n", nil
		}
	}
	if f := library.Lookup(topic); f != nil {
		return describeFunction(f), nil
	}
	if listing := listSubjects(topic); listing != "" {
		return listing, nil
	}
	if f := library.Lookup(strings.ToUpper(topic)); f != nil {
		return describeFunction(f), nil
	}
	return "", fmt.Errorf("there is no function or subject %s%s", topic, spell.Hint(topic, slices.Values(FunctionNames(own))))
}

func describeFunction(f *eval.Func) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n%s", f.Signature(), wrap(strings.Fields(strings.ReplaceAll(f.Summary, "`", ""))))
	if len(f.Aliases) > 0 {
		fmt.Fprintf(&b, "  Also spelled %s.\n", strings.Join(f.Aliases, ", "))
	}
	b.WriteByte('\n')
	for _, example := range f.Examples {
		fmt.Fprintf(&b, "  %s\n", example)
	}
	return b.String()
}

func listSubjects(only string) string {
	var subjects []string
	names := map[string][]string{}
	for _, f := range library.All() {
		if only == "" || strings.EqualFold(only, f.Subject) {
			subjects, names[f.Subject] = append(subjects, f.Subject), append(names[f.Subject], f.Name)
		}
	}
	var b strings.Builder
	for _, subject := range slices.Compact(subjects) {
		fmt.Fprintf(&b, "%s\n%s", subject, wrap(names[subject]))
	}
	return b.String()
}

// wrap sets words in indented lines that fit a terminal.
func wrap(words []string) string {
	const width = 78
	var b strings.Builder
	line := " "
	for _, word := range words {
		if len(line) > 1 && len(line)+len(word) >= width {
			b.WriteString(line + "\n")
			line = " "
		}
		line += " " + word
	}
	return b.String() + line + "\n"
}
