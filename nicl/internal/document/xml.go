package document

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// The keys of a map that are not elements.
const (
	attributeMark = "@"
	textKey       = "#text"
)

// ParseXML reads elements into a map. All values are text, and names keep their prefixes.
func ParseXML(text string) (value.Value, error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	// The text is Unicode by now, whatever its declaration says.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	root, err := readElement(decoder, xml.StartElement{}, 0)
	if _, stray := root.Get(textKey); err == nil && (stray || root.Kind() != value.KindMap) {
		err = errors.New("it must be made of elements")
	}
	return root, err
}

// element collects what an element holds, by key.
type element struct {
	keys    []string
	members map[string][]value.Value
	text    strings.Builder
}

func (e *element) add(key string, v value.Value) {
	if e.members == nil {
		e.members = map[string][]value.Value{}
	}
	if e.members[key] == nil {
		e.keys = append(e.keys, key)
	}
	e.members[key] = append(e.members[key], v)
}

func (e *element) value() value.Value {
	text := strings.TrimSpace(e.text.String())
	if e.keys == nil {
		return value.Text(text)
	}
	var members value.MapBuilder
	for _, key := range e.keys {
		if values := e.members[key]; len(values) == 1 {
			members.Put(key, values[0])
		} else {
			members.Put(key, value.List(values))
		}
	}
	if text != "" {
		members.Put(textKey, value.Text(text))
	}
	return members.Map()
}

// readElement reads to the end of start, or at depth 0 to the end of the text.
func readElement(decoder *xml.Decoder, start xml.StartElement, depth int) (value.Value, error) {
	if depth > value.MaxDepth {
		return value.Void, value.ErrDepth
	}
	var e element
	for _, attribute := range start.Attr {
		e.add(attributeMark+prefixed(attribute.Name), value.Text(attribute.Value))
	}
	for {
		token, err := decoder.RawToken()
		switch token := token.(type) {
		case xml.CharData:
			e.text.Write(token)
		case xml.StartElement:
			var child value.Value
			child, err = readElement(decoder, token, depth+1)
			e.add(prefixed(token.Name), child)
		case xml.EndElement:
			if token.Name == start.Name {
				return e.value(), nil
			}
			err = fmt.Errorf("</%s> closes no open element", prefixed(token.Name))
		}
		switch {
		case errors.Is(err, io.EOF) && depth == 0:
			return e.value(), nil
		case errors.Is(err, io.EOF):
			return value.Void, fmt.Errorf("<%s> is not closed", prefixed(start.Name))
		case err != nil:
			return value.Void, err
		}
	}
}

func prefixed(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}

// XML writes a map as the elements that ParseXML would read it from.
func XML(m value.Value, limit int) (string, error) {
	w := xmlWriter{limit: limit}
	for i, key := range m.Keys() {
		w.element(key, m.Items()[i])
	}
	return w.out.String(), w.err
}

// xmlWriter writes nothing after its first error.
type xmlWriter struct {
	out   bytes.Buffer
	limit int
	err   error
}

var (
	xmlName      = regexp.MustCompile(`^[\pL_][\pL\p{Nd}_.-]*(:[\pL_][\pL\p{Nd}_.-]*)?$`)
	xmlForbidden = regexp.MustCompile(`[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]`)
)

func (w *xmlWriter) element(name string, v value.Value) {
	if w.checkName(name); w.err == nil {
		w.elements(name, v)
	}
}

func (w *xmlWriter) elements(name string, v value.Value) {
	if v.IsSequence() {
		for _, item := range v.Items() {
			w.elements(name, item)
		}
		return
	}
	w.write("<", name)
	for i, key := range v.Keys() {
		if attribute, ok := strings.CutPrefix(key, attributeMark); ok {
			w.checkName(attribute)
			w.write(" ", attribute, `="`)
			w.text(v.Items()[i])
			w.write(`"`)
		}
	}
	w.write(">")
	if v.Kind() != value.KindMap {
		w.text(v)
	}
	for i, key := range v.Keys() {
		if key == textKey {
			w.text(v.Items()[i])
		} else if !strings.HasPrefix(key, attributeMark) {
			w.element(key, v.Items()[i])
		}
	}
	w.write("</", name, ">")
}

func (w *xmlWriter) checkName(name string) {
	if w.err == nil && !xmlName.MatchString(name) {
		w.err = &value.Mismatch{Value: value.Text(name), Wanted: "a name that XML allows"}
	}
}

func (w *xmlWriter) text(v value.Value) {
	switch text := scalarText(v); {
	case w.err != nil:
	case xmlForbidden.MatchString(text):
		w.err = &value.Mismatch{Value: v, Wanted: "text that XML can hold"}
	default:
		w.err = xml.EscapeText(&w.out, []byte(text))
	}
}

func (w *xmlWriter) write(parts ...string) {
	for _, part := range parts {
		if w.err == nil && w.out.Len()+len(part) > w.limit {
			w.err = ErrTooLong
		}
		if w.err == nil {
			w.out.WriteString(part)
		}
	}
}

// scalarText writes dates and durations as JSON does: in UTC, and as seconds.
func scalarText(v value.Value) string {
	if v.Kind() == value.KindDate || v.Kind() == value.KindDuration {
		return strings.Trim(string(v.AppendJSON(nil)), `"`)
	}
	return v.String()
}
