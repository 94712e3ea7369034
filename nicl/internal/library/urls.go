package library

import (
	"cmp"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Text",
		eval.Func{
			Name: "URL_PART", Params: params(aText("url"), aText("part")), Returns: eval.Text,
			Summary:  "The `scheme`, `user`, `host`, `port`, `path`, `query` or `fragment` of an absolute URL, still escaped; VOID if it has none.",
			Examples: examples("URL_PART('https://example.org/a/b.csv?v=2', 'path')", `"/a/b.csv"`),
			Prepare:  parsing(1, choice("part", urlParts), urlPart),
		},
		eval.Func{
			Name: "ESCAPE_URL", Params: params(aText("url")), Returns: eval.Text,
			Summary:  "The URL with `%` escapes for the characters that no URL may hold. Its separators and its escapes stay as they are.",
			Examples: examples("ESCAPE_URL('https://example.org/año 1.csv')", `"https://example.org/a%C3%B1o%201.csv"`),
			Run:      textToText(1, escapeURL),
		},
		eval.Func{
			Name: "UNESCAPE_URL", Params: params(aText("url")), Returns: eval.Text,
			Summary:  "The text with its `%` escapes read as UTF-8.",
			Examples: examples("UNESCAPE_URL('a%C3%B1o%201.csv')", `"año 1.csv"`),
			Run: func(c eval.Call) (value.Value, error) {
				text, err := url.PathUnescape(c.Text(0))
				if err != nil || !utf8.ValidString(text) {
					return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "text whose % escapes spell UTF-8"}
				}
				return value.Text(text), nil
			},
		},
	)
}

var urlParts = map[string]func(*url.URL) string{
	"host": (*url.URL).Hostname, "port": (*url.URL).Port, "fragment": (*url.URL).EscapedFragment,
	"scheme": func(u *url.URL) string { return u.Scheme },
	"user":   func(u *url.URL) string { return u.User.String() },
	"path":   func(u *url.URL) string { return cmp.Or(u.Opaque, u.EscapedPath()) },
	"query":  func(u *url.URL) string { return u.RawQuery },
}

func urlPart(c eval.Call, part func(*url.URL) string) (value.Value, error) {
	if err := c.Spend(len(c.Text(0))); err != nil || c.Args[0].IsBlank() {
		return value.Void, err
	}
	parsed, err := url.Parse(strings.TrimSpace(c.Text(0)))
	if err != nil || !parsed.IsAbs() {
		return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "an absolute URL"}
	}
	if text := part(parsed); text != "" {
		return value.Text(text), nil
	}
	return value.Void, nil
}

func escapeURL(text string) string {
	const hexDigits = "0123456789ABCDEFabcdef"
	var escaped []byte
	for i := range len(text) {
		b := text[i]
		legal := ' ' < b && b <= '~' && strings.IndexByte("\"%<>\\^`{|}", b) < 0
		if legal || b == '%' && i+2 < len(text) && strings.Trim(text[i+1:i+3], hexDigits) == "" {
			escaped = append(escaped, b)
		} else {
			escaped = append(escaped, '%', hexDigits[b>>4], hexDigits[b&0xf])
		}
	}
	return string(escaped)
}
