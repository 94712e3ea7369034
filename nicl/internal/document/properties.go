package document

import (
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

var (
	lineEscapes  = []string{`\`, `\\`, "\n", `\n`, "\r", `\r`, "\t", `\t`, "\f", `\f`}
	valueEscaper = strings.NewReplacer(lineEscapes...)
	keyEscaper   = strings.NewReplacer(append([]string{" ", `\ `, "=", `\=`, ":", `\:`, "#", `\#`, "!", `\!`}, lineEscapes...)...)
)

// Properties writes a line for each single value inside a map, under its path of keys and positions.
func Properties(m value.Value, limit int) (string, error) {
	text, err := appendProperties(nil, nil, m, limit)
	return string(text), err
}

func appendProperties(out, path []byte, v value.Value, limit int) (_ []byte, err error) {
	if !v.IsCollection() {
		text := valueEscaper.Replace(scalarText(v))
		if strings.HasPrefix(text, " ") {
			text = `\` + text // a reader skips white space after the equals sign
		}
		if len(out)+len(path)+len(text) >= limit {
			return nil, ErrTooLong
		}
		return append(append(out, path[1:]...), "="+text+"\n"...), nil
	}
	for i, item := range v.Items() {
		step := strconv.Itoa(i + 1)
		if v.Kind() == value.KindMap {
			step = keyEscaper.Replace(v.Keys()[i])
		}
		longer := append(append(path, '.'), step...)
		if out, err = appendProperties(out, longer, item, limit); err != nil {
			return nil, err
		}
		path = longer[:len(path)] // keeps the room that it grew
	}
	return out, nil
}
