package web

import (
	"slices"

	"github.com/niclstream/niclstream/internal/option"
)

// A question asks for one option, which a file needs before it can be read.
type question struct {
	Name, Text string
	// Answers is empty for an option that is typed, and Example is then one.
	Answers []answerChoice
	Example string
}

type answerChoice struct{ Value, Label string }

var questions = map[option.Name]question{
	option.Table: {Text: "Which table is it for?"},
	option.DateOrder: {Text: "What comes first in its dates?", Answers: []answerChoice{
		{"dmy", "The day: 03/04/2025 is 3 April"}, {"mdy", "The month: 03/04/2025 is 4 March"}, {"ymd", "The year: 25/04/03 is 3 April 2025"},
	}},
	option.Decimal: {Text: "What is its decimal mark?", Answers: []answerChoice{
		{"point", "A point: 1,234 is over a thousand"}, {"comma", "A comma: 1,234 is less than 2"},
	}},
	option.YearsFrom: {Text: "What is the earliest year that its dates could be in?", Example: "1950"},
	option.Sheet:     {Text: "Which sheet has the table?"},
	option.Encoding:  {Text: "What is its encoding?", Example: "shift_jis"},
}

// ask adds a question for each option that a problem mentions.
func (p *draftPage) ask(problem error) {
	option.Word(problem, func(m option.Mention) string {
		q, known := questions[m.Name]
		if q.Name = string(m.Name); !known || p.Asks(q.Name) {
			return ""
		}
		// A single value is the one that was given, and turned out wrong.
		if len(m.Values) > 1 && len(q.Answers) > 0 {
			q.Answers = slices.DeleteFunc(slices.Clone(q.Answers), func(a answerChoice) bool { return !slices.Contains(m.Values, a.Value) })
		}
		if m.Name == option.Table {
			for _, table := range p.Form.Tables {
				q.Answers = append(q.Answers, answerChoice{table.String(), table.String()})
			}
		}
		p.Questions = append(p.Questions, q)
		return ""
	})
}

// Asks reports whether there is a question about an option.
func (p *draftPage) Asks(name string) bool {
	return slices.ContainsFunc(p.Questions, func(q question) bool { return q.Name == name })
}
