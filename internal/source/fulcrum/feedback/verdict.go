package feedback

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// Words are what the status field may hold.
type Words struct {
	Loaded, Failed, Pending string
	// Skip is set by people, and never overwritten.
	Skip string
}

func (w Words) check() error {
	seen := map[string]bool{}
	for _, word := range []string{w.Loaded, w.Failed, w.Pending, w.Skip} {
		if word == "" || word != oneLine(word) || seen[strings.ToLower(word)] {
			return errors.New("the four status words must differ, and none may be blank or have spaces around it")
		}
		seen[strings.ToLower(word)] = true
	}
	return nil
}

func (w Words) skips(status string) bool {
	return slices.ContainsFunc(strings.Split(status, "|"), func(word string) bool { return strings.EqualFold(word, w.Skip) })
}

// A Text is what the two fields hold.
type Text struct {
	Status  string `json:"status"`
	Message string `json:"message"`
}

func (t Text) digest() int64 { return record.FeedbackDigest(t.Status, t.Message) }

const skippedMessage = "Not loaded: the rules leave this record out."

// verdict returns the text for a record's outcomes in all its tables. The same
// outcomes always give the same text.
func (w *Writer) verdict(parts []part) Text {
	statuses := map[worksheet.Status]bool{}
	var own, children []string
	for _, p := range parts {
		for _, o := range p.rows {
			statuses[o.Status] = true
		}
		if o := &p.stored.Outcome; isFailing(o) {
			own = append(own, messagesOf(o)...)
		}
	}
	for _, p := range parts {
		children = append(children, w.childLines(p, own)...)
	}
	message := fit(slices.Concat(own, children), room(w.fields.message))
	switch words := w.config.Words; {
	case statuses[worksheet.Rejected]:
		return Text{words.Failed, message}
	case statuses[worksheet.Waiting]:
		return Text{words.Pending, message}
	case statuses[worksheet.Skipped] && !statuses[worksheet.Accepted]:
		return Text{words.Pending, skippedMessage}
	default:
		return Text{Status: words.Loaded}
	}
}

func isFailing(o *worksheet.Outcome) bool {
	return o.Status == worksheet.Rejected || o.Status == worksheet.Waiting
}

func messagesOf(o *worksheet.Outcome) (messages []string) {
	for _, failure := range o.Failures {
		message := oneLine(failure.Message)
		if !strings.Contains(message, failure.Field) { // a rule's own words need not name the field
			message = failure.Field + ": " + message
		}
		messages = append(messages, message)
	}
	return messages
}

// childLines words the failures of a table's child rows, but for those that the record itself has.
func (w *Writer) childLines(p part, own []string) (lines []string) {
	childID := func(o *worksheet.Outcome) string {
		return strings.TrimPrefix(o.RecordID, p.stored.Outcome.RecordID+"/")
	}
	var ids []string
	var failing []*worksheet.Outcome
	for _, o := range p.rows {
		if o == &p.stored.Outcome {
			continue
		}
		if ids = append(ids, childID(o)); isFailing(o) {
			failing = append(failing, o)
		}
	}
	if failing == nil {
		return nil
	}
	children := nameChildren(w.repeatables, p.stored.Source.Input.Data, ids)
	slices.SortFunc(failing, func(a, b *worksheet.Outcome) int {
		return cmp.Or(children[childID(a)].index-children[childID(b)].index, cmp.Compare(a.RecordID, b.RecordID))
	})
	for _, o := range failing {
		name := cmp.Or(children[childID(o)].name, o.Table+" "+childID(o))
		for _, message := range messagesOf(o) {
			if !slices.Contains(own, message) {
				lines = append(lines, oneLine(name)+": "+message)
			}
		}
	}
	return lines
}

// fit joins the distinct lines into at most so many characters, and counts those that it leaves out.
func fit(lines []string, limit int) string {
	seen := map[string]bool{}
	lines = slices.DeleteFunc(lines, func(line string) bool {
		repeat := seen[line]
		seen[line] = true
		return repeat
	})
	if len(lines) > 0 && strings.IndexAny(lines[0], "=+-@") == 0 {
		lines[0] = "• " + lines[0] // Fulcrum exports to spreadsheets, which would run it.
	}
	if all := strings.Join(lines, "\n"); utf8.RuneCountInString(all) <= limit || len(lines) == 1 {
		return shorten(all, limit)
	}
	more := func(n int) string { return fmt.Sprintf("\n… and %d more", n) }
	limitOfLines := max(limit-utf8.RuneCountInString(more(len(lines))), limit/2, 1)
	text, kept := shorten(lines[0], limitOfLines), 1
	for ; utf8.RuneCountInString(text+"\n"+lines[kept]) <= limitOfLines; kept++ {
		text += "\n" + lines[kept]
	}
	return shorten(text+more(len(lines)-kept), limit)
}

func shorten(text string, limit int) string {
	if characters := []rune(text); len(characters) > limit {
		return string(characters[:limit-1]) + "…"
	}
	return text
}

// oneLine turns each run of white space and control characters into one space.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
}
