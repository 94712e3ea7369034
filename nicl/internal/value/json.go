package value

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"
)

// AppendJSON appends v as plain JSON: a number with all its digits, a date as
// RFC 3339 in UTC, a calendar day without a time, a duration as its seconds, and a map as an object.
func (v Value) AppendJSON(dst []byte) []byte { return v.appendJSON(dst, false) }

// AppendCaseJSON appends v as cases hold it: like AppendJSON, but with dates,
// durations and maps wrapped in an object that names their kind.
func (v Value) AppendCaseJSON(dst []byte) []byte { return v.appendJSON(dst, true) }

var wrappers = [KindAny]string{KindDate: `{"date":`, KindDuration: `{"seconds":`, KindMap: `{"map":`}

func (v Value) appendJSON(dst []byte, wrap bool) []byte {
	wrapped := wrap && wrappers[v.Kind()] != ""
	if wrapped {
		dst = append(dst, wrappers[v.Kind()]...)
	}
	switch v.Kind() {
	case KindVoid:
		dst = append(dst, "null"...)
	case KindText:
		dst = AppendJSONString(dst, v.text())
	case KindDate:
		if v.IsDay() && !wrap {
			return append(v.appendDate(append(dst, '"')), '"')
		}
		dst = append(v.appendUTC(append(dst, '"')), '"')
	case KindDuration:
		dst = v.SecondsNumber().appendNumber(dst)
	case KindList, KindSet:
		dst = append(v.appendMembers(append(dst, '['), wrap), ']')
	case KindMap:
		dst = append(v.appendMembers(append(dst, '{'), wrap), '}')
	default:
		dst = v.AppendText(dst)
	}
	if wrapped {
		dst = append(dst, '}')
	}
	return dst
}

func (v Value) appendMembers(dst []byte, wrap bool) []byte {
	keys := v.Keys()
	for i, item := range v.Items() {
		if i > 0 {
			dst = append(dst, ',')
		}
		if keys != nil {
			dst = append(AppendJSONString(dst, keys[i]), ':')
		}
		dst = item.appendJSON(dst, wrap)
	}
	return dst
}

var plainInJSON = func() (plain [256]bool) {
	for c := ' '; c < 0x7f; c++ {
		plain[c] = c != '"' && c != '\\'
	}
	return plain
}()

// plainWords counts, eight at a time, bytes at the start of s that stand for themselves in JSON.
func plainWords(s string) (n int) {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for ; n < len(s) && len(s) >= 8; n += 8 {
		n = min(n, len(s)-8) // The last eight may overlap those before.
		w := binary.LittleEndian.Uint64([]byte(s[n : n+8]))
		if (w|(w+ones)|(w-ones*' ')|((w^ones*'"')-ones)|((w^ones*'\\')-ones))&highs != 0 {
			break
		}
	}
	return n
}

// AppendJSONString appends s as a JSON string. Bytes that are not UTF-8 become U+FFFD.
func AppendJSONString(dst []byte, s string) []byte {
	dst = append(dst, '"')
	for {
		plain := plainWords(s)
		for plain < len(s) && plainInJSON[s[plain]] {
			plain++
		}
		dst, s = append(dst, s[:plain]...), s[plain:]
		if s == "" {
			return append(dst, '"')
		}
		r, size := utf8.DecodeRuneInString(s)
		dst, s = appendJSONRune(dst, r), s[size:]
	}
}

func appendJSONRune(dst []byte, r rune) []byte {
	const hex = "0123456789abcdef"
	switch {
	case r == '"' || r == '\\':
		return append(dst, '\\', byte(r))
	case r == '\n':
		return append(dst, `\n`...)
	case r == '\t':
		return append(dst, `\t`...)
	case r == '\r':
		return append(dst, `\r`...)
	case r < 0xa0: // the control characters
		return append(dst, '\\', 'u', '0', '0', hex[r>>4], hex[r&0xf])
	}
	return utf8.AppendRune(dst, r)
}

// ParseJSON reads one JSON value. Numbers keep every digit, and objects become maps in their written order.
func ParseJSON(data []byte) (Value, error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	v, err := decodeJSON(decoder, 0)
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return Void, err
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return Void, errors.New("more follows the JSON value")
	}
	return v, nil
}

func decodeJSON(decoder *json.Decoder, depth int) (Value, error) {
	token, err := decoder.Token()
	switch token := token.(type) {
	case bool:
		return Bool(token), nil
	case string:
		return Text(token), nil
	case json.Number:
		return ParseNumber(string(token))
	case json.Delim:
		if depth == MaxDepth {
			return Void, ErrDepth
		}
		return decodeMembers(decoder, token == '{', depth+1)
	}
	return Void, err
}

func decodeMembers(decoder *json.Decoder, object bool, depth int) (Value, error) {
	var items []Value
	for decoder.More() {
		item, err := decodeJSON(decoder, depth)
		if err != nil {
			return Void, err
		}
		items = append(items, item)
	}
	if _, err := decoder.Token(); err != nil {
		return Void, err
	}
	if !object {
		return List(items), nil
	}
	var members MapBuilder
	for i := 0; i+1 < len(items); i += 2 {
		members.Put(items[i].String(), items[i+1])
	}
	return members.Map(), nil
}

// ParseCaseJSON reads what AppendCaseJSON writes.
func ParseCaseJSON(data []byte) (Value, error) {
	v, err := ParseJSON(data)
	if err != nil {
		return Void, err
	}
	return unwrap(v)
}

func unwrap(v Value) (Value, error) {
	if v.Kind() != KindMap {
		return mapItems(v, unwrap)
	}
	if len(v.Keys()) == 1 {
		switch key, inner := v.Keys()[0], v.Items()[0]; {
		case key == "date" && inner.Kind() == KindText:
			return ToDate(inner)
		case key == "seconds" && inner.Kind() == KindNumber:
			return DurationOf(inner.Decimal())
		case key == "map" && inner.Kind() == KindMap:
			return mapItems(inner, unwrap)
		}
	}
	return Void, fmt.Errorf(`the object %s must be {"date": "…"}, {"seconds": …} or {"map": {…}}`, v.Describe())
}
