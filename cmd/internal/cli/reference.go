package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// Reference returns a Markdown page with all that --help says about the program
// and its commands.
func (a *App) Reference() (string, error) {
	parser, err := a.parser(&globalFlags{})
	if err != nil {
		return "", err
	}
	root := parser.Model.Node
	commands := root.Leaves(true)
	if a.Root != nil {
		commands = nil
	}
	slices.SortFunc(commands, func(x, y *kong.Node) int { return cmp.Compare(x.FullPath(), y.FullPath()) })

	page := referencePage{app: a}
	page.paragraph("# " + a.Name)
	page.paragraph(markdownText(a.Description) + " [Commands](../commands.md) tells what the programs have in common.")
	if len(commands) > 0 {
		index := []string{"| Command | Does |", "|---|---|"}
		for _, command := range commands {
			index = append(index, tableRow(sectionLink(command.FullPath()), markdownText(command.Help)))
		}
		page.paragraph(strings.Join(index, "\n"))
		page.paragraph("Every command takes these flags:")
	}
	page.describe(root)
	for _, command := range commands {
		page.paragraph("## " + command.FullPath())
		page.paragraph(markdownText(command.Help))
		page.paragraph("```\n" + a.Name + " " + command.Summary() + "\n```")
		page.describe(command)
	}
	for _, group := range page.groups {
		page.paragraph("## " + group.title)
		page.paragraph(group.table)
	}
	return strings.Join(page.paragraphs, "\n\n") + "\n", nil
}

type referencePage struct {
	app        *App
	paragraphs []string

	// groups holds the flags that commands share, such as those of NATS. They
	// are listed once, at the end.
	groups []flagGroup
}

type flagGroup struct{ title, table string }

func (p *referencePage) paragraph(text string) {
	if text != "" {
		p.paragraphs = append(p.paragraphs, text)
	}
}

// describe adds a command's details, arguments, flags and examples.
func (p *referencePage) describe(command *kong.Node) {
	p.paragraph(markdownText(strings.TrimSpace(command.Detail)))
	if len(command.Positional) > 0 {
		table := []string{"| Argument | Meaning |", "|---|---|"}
		for _, argument := range command.Positional {
			table = append(table, tableRow(codeSpan(argument.ShortSummary()), markdownText(argument.Help)))
		}
		p.paragraph(strings.Join(table, "\n"))
	}
	var links []string
	for _, group := range flagGroupsOf(command) {
		known := slices.IndexFunc(p.groups, func(g flagGroup) bool { return g.title == group.title })
		if group.title == "" || known >= 0 && p.groups[known] != group {
			p.paragraph(group.table)
			continue
		}
		if known < 0 {
			p.groups = append(p.groups, group)
		}
		links = append(links, sectionLink(group.title))
	}
	if len(links) > 0 {
		p.paragraph("It also takes: " + strings.Join(links, ", ") + ".")
	}
	if examples := strings.Trim(p.app.examplesFor(command), "\n"); examples != "" {
		p.paragraph("```sh\n" + examples + "\n```")
	}
}

// flagGroupsOf tabulates a command's flags, with those that it inherits from
// any command but the program itself. Flags without a group have no title.
func flagGroupsOf(command *kong.Node) []flagGroup {
	flags := command.Flags
	for parent := command.Parent; parent != nil && parent.Parent != nil; parent = parent.Parent {
		flags = slices.Concat(flags, parent.Flags)
	}
	var groups []flagGroup
	for _, flag := range flags {
		if flag.Hidden {
			continue
		}
		title := ""
		if flag.Group != nil {
			title = strings.TrimSuffix(flag.Group.Title, ":") + " flags"
		}
		i := slices.IndexFunc(groups, func(g flagGroup) bool { return g.title == title })
		if i < 0 {
			i = len(groups)
			groups = append(groups, flagGroup{title, "| Flag | Variable | Default | Meaning |\n|---|---|---|---|"})
		}
		groups[i].table += "\n" + flagRow(flag)
	}
	return groups
}

func flagRow(flag *kong.Flag) string {
	var variables []string
	for _, name := range flag.Envs {
		if name == "-" {
			continue
		}
		variables = append(variables, codeSpan(name))
		if isSecret(flag.Value) {
			variables = append(variables, codeSpan(name+fileSuffix))
		}
	}
	usage := flag.String()
	if flag.Enum != "" {
		name, _, _ := strings.Cut(usage, "=")
		choices := slices.DeleteFunc(flag.EnumSlice(), func(choice string) bool { return choice == "" })
		usage = name + "=" + strings.Join(choices, "|")
	}
	byDefault := codeSpan(flag.Default)
	if flag.Required {
		byDefault = "required"
	}
	return tableRow(codeSpan(usage), strings.Join(variables, ", "), byDefault, markdownText(flag.Help))
}

func tableRow(cells ...string) string {
	escape := strings.NewReplacer("|", `\|`, "\n", " ")
	escaped := make([]string, len(cells))
	for i, cell := range cells {
		escaped[i] = escape.Replace(cell)
	}
	return "| " + strings.Join(escaped, " | ") + " |"
}

func codeSpan(text string) string {
	if text == "" {
		return ""
	}
	return "`" + text + "`"
}

func sectionLink(title string) string {
	return fmt.Sprintf("[%s](#%s)", title, strings.ReplaceAll(strings.ToLower(title), " ", "-"))
}

// markdownText keeps plain text from being read as HTML or emphasis.
func markdownText(text string) string {
	return strings.NewReplacer("<", `\<`, "*", `\*`).Replace(text)
}
