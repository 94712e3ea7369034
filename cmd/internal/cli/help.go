package cli

import (
	"fmt"
	"io"
	"reflect"
	"strings"

	"github.com/alecthomas/kong"
)

func (a *App) printHelp(options kong.HelpOptions, ctx *kong.Context) error {
	if err := kong.DefaultHelpPrinter(options, ctx); err != nil {
		return err
	}
	examples := strings.Trim(a.examplesFor(ctx.Selected()), "\n")
	if examples == "" {
		return nil
	}
	var section strings.Builder
	section.WriteString("\nExamples:\n")
	for line := range strings.SplitSeq(examples, "\n") {
		section.WriteString(strings.TrimRight("  "+line, " ") + "\n")
	}
	_, err := io.WriteString(ctx.Stdout, section.String())
	return err
}

// examplesFor returns the examples of the nearest command that has any.
func (a *App) examplesFor(node *kong.Node) string {
	for ; node != nil; node = node.Parent {
		if !node.Target.CanAddr() {
			continue
		}
		if command, ok := reflect.TypeAssert[Command](node.Target.Addr()); ok {
			return command.Examples()
		}
	}
	if a.Root != nil {
		return a.Root.Examples()
	}
	return a.Examples
}

func describeValue(value *kong.Value) string {
	if !isSecret(value) || len(value.Tag.Envs) == 0 {
		return kong.DefaultHelpValueFormatter(value)
	}
	return fmt.Sprintf("%s ($%s, $%[2]s%s).", strings.TrimSuffix(value.Help, "."), value.Tag.Envs[0], fileSuffix)
}
