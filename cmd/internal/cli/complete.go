package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// completeWord is the first argument with which a shell asks what may come next.
// The scripts hold no list of their own, so they never go out of date.
const completeWord = "__complete"

// completionScripts have %[1]s for the program. Where it offers nothing, the shell offers files.
var completionScripts = map[string]string{
	"bash": `_%[1]s() {
  local IFS=$'\n'
  COMPREPLY=($(%[1]s %[2]s "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
}
complete -o default -F _%[1]s %[1]s
`,
	"zsh": `_%[1]s() {
  local -a offers
  offers=(${(f)"$(%[1]s %[2]s "${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#offers )); then compadd -a offers; else _files; fi
}
(( $+functions[compdef] )) || { autoload -U compinit && compinit }
compdef _%[1]s %[1]s
`,
	"fish": `function __%[1]s_offers
  set -l current (commandline -ct)
  %[1]s %[2]s (commandline -opc)[2..] "$current" 2>/dev/null
end
complete -c %[1]s -f -n 'count (__%[1]s_offers) >/dev/null' -a '(__%[1]s_offers)'
`,
}

type completionCommand struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"bash, zsh or fish."`

	program string
}

// AddCompletion registers the subcommand that sets up a shell's Tab key.
func (a *App) AddCompletion() {
	a.Add("completion", "Print a script with which a shell completes commands and flags.", &completionCommand{program: a.Name})
}

func (*completionCommand) Help() string {
	return "Put the example for your shell into ~/.bashrc, ~/.zshrc or ~/.config/fish/config.fish."
}

func (c *completionCommand) Examples() string {
	return fmt.Sprintf("eval \"$(%[1]s completion bash)\"\neval \"$(%[1]s completion zsh)\"\n%[1]s completion fish | source", c.program)
}

func (c *completionCommand) Run() error {
	_, err := fmt.Printf(completionScripts[c.Shell], c.program, completeWord)
	return err
}

// completions returns what the last of the words may become.
func completions(node *kong.Node, words []string) []string {
	if len(words) == 0 {
		return nil
	}
	typed, before := words[len(words)-1], words[:len(words)-1]
	var awaited *kong.Flag // the flag whose value comes next
	arguments := 0
	for _, word := range before {
		child := slices.IndexFunc(node.Children, func(n *kong.Node) bool { return n.Name == word })
		switch {
		case word == "=": // bash makes three words of --format=text
		case awaited != nil:
			awaited = nil
		case strings.HasPrefix(word, "-"):
			awaited = flagWithValue(node, word)
		case child >= 0:
			node = node.Children[child]
		default:
			arguments++
		}
	}
	var offers []string
	switch name, _, hasValue := strings.Cut(typed, "="); {
	case awaited != nil:
		offers, typed = choicesOf(awaited.Value), strings.TrimPrefix(typed, "=")
	case hasValue && flagWithValue(node, name) != nil:
		for _, choice := range choicesOf(flagWithValue(node, name).Value) {
			offers = append(offers, name+"="+choice)
		}
	case strings.HasPrefix(typed, "-"):
		for _, flag := range slices.Concat(node.AllFlags(true)...) {
			offers = append(offers, "--"+flag.Name)
		}
	default:
		for _, child := range node.Children {
			if !child.Hidden {
				offers = append(offers, child.Name)
			}
		}
		if arguments < len(node.Positional) {
			offers = append(offers, choicesOf(node.Positional[arguments])...)
		}
	}
	slices.Sort(offers)
	return slices.DeleteFunc(offers, func(offer string) bool { return !strings.HasPrefix(offer, typed) })
}

// flagWithValue returns the flag that a word names, if it takes a value.
func flagWithValue(node *kong.Node, word string) *kong.Flag {
	for _, flag := range slices.Concat(node.AllFlags(false)...) {
		isNamed := word == "--"+flag.Name || flag.Short != 0 && word == "-"+string(flag.Short)
		if isNamed && !flag.IsBool() && !flag.IsCounter() {
			return flag
		}
	}
	return nil
}

// choicesOf returns the values that an enum allows, or that a placeholder such as dmy|mdy shows.
func choicesOf(value *kong.Value) []string {
	switch {
	case value.Enum != "":
		return slices.DeleteFunc(value.EnumSlice(), func(choice string) bool { return choice == "" })
	case value.Flag != nil && strings.Contains(value.Flag.PlaceHolder, "|"):
		return strings.Split(value.Flag.PlaceHolder, "|")
	}
	return nil
}
