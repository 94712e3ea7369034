package value

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
)

func TestBadNumbers(t *testing.T) {
	for text, want := range map[string]error{
		"": ErrNotNumber, "-": ErrNotNumber, ".": ErrNotNumber, "1,5": ErrNotNumber, "1.2.3": ErrNotNumber, "1e": ErrNotNumber,
		"0x10": ErrNotNumber, "1_000": ErrNotNumber, "NaN": ErrNotNumber, "5-": ErrNotNumber, "1e1.5": ErrNotNumber,
		"1e10000": nil, "1e10001": ErrExponent, "1e-10000": nil, "1e-10001": ErrExponent, "1e99999999999999999999": ErrExponent,
		strings.Repeat("7", 1000): nil, strings.Repeat("7", 1001): ErrDigits,
	} {
		if _, err := ParseNumber(text); !errors.Is(err, want) {
			t.Errorf("ParseNumber(%.20q): got %v, want %v", text, err, want)
		}
	}
}

func TestBadDates(t *testing.T) {
	for _, text := range []string{
		"2019-02-29", "1900-02-29", "2020-04-31", "2020-13-01", "2020-00-10", "0000-01-01", "2020-1-1", "20200101", "2020-01-01x",
		"2020-01-01T24:00", "2020-01-01T10:60", "2020-01-01T10:00:60", "2020-01-01T10:0", "2020-01-01T10:00+19:00", "2020-01-01T10:00 PM",
		"2020-01-01T10:00Z[Mars/Base]", "2020-01-01T10:00Z[../x]", "2020-01-01T10:00:00.1234567891", "9999-12-31T23:00-05:00",
	} {
		if date, err := ParseDate(text); err == nil {
			t.Errorf("ParseDate(%q) = %s", text, date)
		}
	}
}

func TestInZone(t *testing.T) {
	for _, c := range []struct{ typed, zone, want string }{
		{"2017-10-17", "America/Denver", "2017-10-17T12:00-06:00[America/Denver]"},
		{"2017-10-17T", "America/Denver", "2017-10-17T12:00-06:00[America/Denver]"},
		{"2017-10-17T00:00", "America/Denver", "2017-10-17T00:00-06:00[America/Denver]"},
		{"2020-11-01T01:30", "America/Denver", "2020-11-01T01:30-06:00[America/Denver]"},
		{"2020-11-01T02:00", "America/Denver", "2020-11-01T02:00-07:00[America/Denver]"},
		{"2020-03-08T02:30", "America/Denver", "2020-03-08T03:30-06:00[America/Denver]"},
		{"2020-10-25T02:30", "Europe/Berlin", "2020-10-25T02:30+02:00[Europe/Berlin]"},
		{"2020-03-29T02:30", "Europe/Berlin", "2020-03-29T03:30+02:00[Europe/Berlin]"},
		{"2020-06-01T18:00:05Z", "America/Denver", "2020-06-01T12:00:05-06:00[America/Denver]"},
	} {
		date, _ := ParseDate(c.typed)
		zone, _ := Zone(c.zone)
		if got, err := date.InZone(zone); err != nil || got.String() != c.want {
			t.Errorf("%s: got %s, %v; want %s", c.typed, got, err, c.want)
		}
	}
}

func TestIsPlainASCII(t *testing.T) {
	for at := range 19 {
		for c := range 256 {
			text := []byte("\x01\x7f\x01abcdefghijklmnop")
			if text[at] = byte(c); IsPlainASCII(string(text)) != (0 < c && c < 0x80) {
				t.Fatalf("wrong for %q", text)
			}
		}
	}
}

func TestJSONStrings(t *testing.T) {
	for _, text := range []string{"", `a"b\c`, "\x00\x1b\x7f\u0085\n\t\r", "ñ😀", "a\xffb"} {
		var read string
		written := Text(text).AppendJSON(nil)
		if err := json.Unmarshal(written, &read); err != nil || read != strings.ToValidUTF8(text, "\uFFFD") {
			t.Errorf("%q is written as %s", text, written)
		}
	}
}

func TestCaseJSONReadsBack(t *testing.T) {
	const text = `[null,true,1234567890123456789012.5,{"date":"2020-01-01T00:00:00.250Z"},{"seconds":-0.5},{"map":{"z":[],"a":{"map":{}}}}]`
	if v, err := ParseCaseJSON([]byte(text)); err != nil || string(v.AppendCaseJSON(nil)) != text {
		t.Errorf("got %s, %v", v.AppendCaseJSON(nil), err)
	}
	for _, bad := range []string{"", "[1", "1 2", `{"a":1}`, `{"date":"soon"}`, strings.Repeat("[", 101) + strings.Repeat("]", 101)} {
		if _, err := ParseCaseJSON([]byte(bad)); err == nil {
			t.Errorf("%.20q was read", bad)
		}
	}
}
