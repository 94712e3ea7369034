package desk

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"

	"github.com/peterh/liner"
	"golang.org/x/term"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/nicl"
)

const promptHelp = `Type a script to see its value. @ is the last result.
  name <- 3          names a value
  HALF(x) <- x / 2   defines a function
  help NAME          describes a function, or lists a subject
  quit               ends the session, as Ctrl-D does
Tab completes a name, and Ctrl-R searches what you typed before.

`

var (
	assignment = regexp.MustCompile(`^([\pL_][\pL\d_]*)\s*<-([^;]*)$`)
	definition = regexp.MustCompile(`^[\pL_][\pL\d_]*\s*\([\pL\d_,\s]*\)\s*<-\s`)
	errQuit    = errors.New("quit")
)

// Converse evaluates a script a line: at a prompt on a terminal, and otherwise from standard input.
func (c *Calculator) Converse() error {
	if term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stdout.Fd())) {
		return c.prompt()
	}
	var failed error
	err := eachLine(bufio.NewReader(os.Stdin), func(_ int, line []byte) error {
		err := c.respond(string(line))
		if errors.Is(err, invalid.Err) {
			failed, err = err, nil
		}
		return err
	})
	if err != nil && !errors.Is(err, errQuit) {
		return err
	}
	return failed
}

func (c *Calculator) prompt() error {
	editor := liner.NewLiner()
	defer editor.Close()
	editor.SetCtrlCAborts(true)
	editor.SetTabCompletionStyle(liner.TabPrints)
	editor.SetWordCompleter(c.complete)
	defer keepHistory(editor)()
	title := "Nicl"
	if c.language != nil {
		title = c.language.String()
	}
	fmt.Fprintln(c.out, title+`. Type "help" for the functions, and "quit" to leave.`)
	for {
		line, err := editor.Prompt(strings.ToLower(title) + "> ")
		if line = strings.TrimSpace(line); err == nil && line != "" {
			editor.AppendHistory(line)
			err = c.respond(line)
		}
		switch {
		case errors.Is(err, io.EOF):
			fmt.Fprintln(c.out)
			return nil
		case errors.Is(err, errQuit):
			return nil
		case err != nil && !errors.Is(err, invalid.Err) && !errors.Is(err, liner.ErrPromptAborted):
			return err
		}
	}
}

// keepHistory loads the lines of earlier sessions, and returns the function that
// saves them. History is a convenience, so a file that can't be used is passed over.
func keepHistory(editor *liner.State) (save func()) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return func() {}
	}
	path := filepath.Join(cache, "niclstream", "eval_history")
	if text, err := os.ReadFile(path); err == nil {
		_, _ = editor.ReadHistory(strings.NewReader(string(text)))
	}
	return func() {
		var text strings.Builder
		if _, err := editor.WriteHistory(&text); err == nil && os.MkdirAll(filepath.Dir(path), 0o700) == nil {
			_ = os.WriteFile(path, []byte(text.String()), 0o600)
		}
	}
}

// respond answers one line. Its error is invalid.Err if the line was at fault.
func (c *Calculator) respond(line string) error {
	word, topic, _ := strings.Cut(line, " ")
	switch {
	case line == "quit" || line == "exit":
		return errQuit
	case word == "help":
		return c.help(strings.TrimSpace(topic))
	case c.language != nil && line != "":
		return c.evaluateIn(line, asJSON)
	case c.language != nil || strings.HasPrefix(line, "#"):
		return nil
	case definition.MatchString(line):
		functions, diagnostics := c.options.Functions.Extend(line)
		if !report.Diagnostics(c.notes, line, diagnostics) {
			return invalid.Err
		}
		c.options.Functions = functions
		return nil
	}
	named := assignment.FindStringSubmatch(line)
	if named != nil {
		line = strings.TrimSpace(named[2])
	}
	result, ok := c.evaluate(line)
	if !ok {
		return invalid.Err
	}
	if c.in = result.value; named != nil {
		c.set(named[1], result.value)
	}
	_, err := fmt.Fprintln(c.out, report.Printable(result.shown))
	return err
}

func (c *Calculator) help(topic string) error {
	text, err := nicl.Help(topic, c.options.Functions)
	introduction := promptHelp
	if c.language != nil {
		text, err = c.language.Help(topic)
		introduction = languageHelp
	}
	if err != nil {
		fmt.Fprintln(c.notes, report.Printable(err.Error()))
		return invalid.Err
	}
	if topic == "" {
		text = introduction + text
	}
	_, err = fmt.Fprint(c.out, report.PrintableLines(text))
	return err
}

func (c *Calculator) complete(line string, at int) (head string, names []string, tail string) {
	before := string([]rune(line)[:at])
	head = strings.TrimRightFunc(before, func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) })
	candidates := nicl.FunctionNames(c.options.Functions)
	if c.language != nil {
		candidates = c.language.FunctionNames()
	}
	for _, r := range c.registers {
		candidates = append(candidates, r.Name)
	}
	for _, name := range candidates {
		if strings.HasPrefix(strings.ToUpper(name), strings.ToUpper(before[len(head):])) {
			names = append(names, name)
		}
	}
	return head, names, line[len(before):]
}
