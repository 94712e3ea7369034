// Package option lets an error advise an option without knowing how its reader
// sets one. The same option is a flag on the command line, a control on a page
// and a field for curl, so whoever shows the error supplies the [Wording].
package option

import (
	"cmp"
	"fmt"
	"strings"
)

// A Name identifies an option.
type Name string

// The options that errors refer to.
const (
	Append      Name = "append"
	Cancel      Name = "cancel"
	DatabaseURL Name = "database-url"
	DateOrder   Name = "date-order"
	Decimal     Name = "decimal"
	Encoding    Name = "encoding"
	Force       Name = "force"
	FulcrumRate Name = "fulcrum-rate"
	FulcrumURL  Name = "fulcrum-url"
	Full        Name = "full"
	Lab         Name = "lab"
	Only        Name = "only"
	Out         Name = "out"
	PageSize    Name = "page-size"
	Product     Name = "product"
	Remove      Name = "remove"
	Replace     Name = "replace"
	Sheet       Name = "sheet"
	Table       Name = "table"
	Upload      Name = "upload"
	YearsFrom   Name = "years-from"
)

// Noun returns what a sentence calls the option, such as "date order".
func (n Name) Noun() string {
	if n == Decimal {
		return "decimal mark"
	}
	return strings.ReplaceAll(string(n), "-", " ")
}

// Set mentions the option with a value, or with several to choose from.
func (n Name) Set(values ...string) Mention { return Mention{Name: n, Values: values} }

// Phrase mentions the option among words that suit only a reader who types it,
// such as "give %s". Any other reader gets the prose, such as "replace it".
func (n Name) Phrase(typed, prose string) Mention {
	return Mention{Name: n, Prose: prose, typed: typed}
}

// A Mention is an option as a message refers to it.
type Mention struct {
	Name   Name
	Values []string
	// Prose, if not empty, is the whole mention for a reader who types no options.
	Prose string

	typed string
}

// Typed words the mention for a reader who types options. spell is called for
// each value, or once with "" if there is none.
func (m Mention) Typed(spell func(value string) string) string {
	var choices []string
	for _, value := range m.Values {
		choices = append(choices, spell(value))
	}
	if len(choices) == 0 {
		choices = append(choices, spell(""))
	}
	return fmt.Sprintf(cmp.Or(m.typed, "%s"), strings.Join(choices, " or "))
}

// A Wording says a mention as one kind of reader knows the option.
type Wording func(Mention) string

// Plain is the wording of an error's own text, for a reader who is unknown.
func Plain(m Mention) string {
	switch {
	case m.Prose != "":
		return m.Prose
	case len(m.Values) > 0:
		return fmt.Sprintf("the %s option (%s)", m.Name.Noun(), strings.Join(m.Values, " or "))
	}
	return fmt.Sprintf("the %s option", m.Name.Noun())
}

// AsFlag is the wording of the command line.
func AsFlag(m Mention) string {
	return m.Typed(func(value string) string {
		if value == "" {
			return "--" + string(m.Name)
		}
		return "--" + string(m.Name) + " " + value
	})
}
