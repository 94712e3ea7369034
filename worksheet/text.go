package worksheet

import (
	"strings"
	"unicode/utf8"
)

// storable reports whether Postgres can hold s.
func storable(s string) bool {
	return strings.IndexByte(s, 0) < 0 && utf8.ValidString(s)
}

// clip makes s storable, and cuts it to about limit bytes.
func clip(s string, limit int) string {
	if len(s) > limit {
		for limit > 0 && !utf8.RuneStart(s[limit]) {
			limit--
		}
		s = s[:limit] + "…"
	}
	if storable(s) {
		return s
	}
	return strings.ReplaceAll(strings.ToValidUTF8(s, "\uFFFD"), "\x00", "\uFFFD")
}

// Token returns a product's or a table's name as one token of a subject: all
// but ASCII letters, digits and hyphens becomes an underscore.
func Token(name string) string {
	if name == "" {
		return "_"
	}
	plain := 0
	for plain < len(name) && isTokenByte(name[plain]) {
		plain++
	}
	if plain == len(name) {
		return name
	}
	token := append(make([]byte, 0, 64), name[:plain]...)
	for _, r := range name[plain:] {
		if r >= utf8.RuneSelf || !isTokenByte(byte(r)) {
			r = '_'
		}
		token = append(token, byte(r))
	}
	return string(token)
}

func isTokenByte(b byte) bool {
	return 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z' || '0' <= b && b <= '9' || b == '-' || b == '_'
}
