package access_test

import (
	"strings"
	"testing"
	"time"

	"github.com/niclstream/niclstream/internal/web/access"
)

const first, second, third = "secret-0123456789a", "secret-0123456789b==", "secret-0123456789c"

func parse(t *testing.T, operators, labs string) access.Tokens {
	t.Helper()
	tokens, err := access.Parse(operators, labs)
	if err != nil {
		t.Fatal(err)
	}
	return tokens
}

func TestTokensNameTheirViewers(t *testing.T) {
	tokens := parse(t, first, "\ufeff# labs; one a line\r\nIsotopes, Inc. = "+second+"\r\n\r\nB="+third+";")
	for token, want := range map[string]access.Viewer{first: {Operator: true}, second: {Lab: "Isotopes, Inc."}, third: {Lab: "B"}, "": {}, first[1:]: {}} {
		if got, ok := tokens.ByToken(token); got != want || ok != (want != access.Viewer{}) {
			t.Errorf("%q gives %+v, %v", token, got, ok)
		}
	}
}

func TestBadSettingsAreRefusedWithoutQuotingThem(t *testing.T) {
	for _, c := range []struct{ operators, labs, want string }{
		{"secret", "", "entry 1 of NICL_OPERATOR_TOKEN has a token of fewer than 16"},
		{first + "," + third, "", "semicolons"},
		{"", "A=" + first + ",B=" + third, "semicolons"},
		{"", "A=" + first + ";" + third, "entry 2 of NICL_LAB_TOKENS is not of the form"},
		{"", "=" + first, "NAME=TOKEN"},
		{"", second, "fewer than 16"},
		{"", "A\x00=" + first, "plain UTF-8"},
		{first, "A=" + first, "same token"},
	} {
		if _, err := access.Parse(c.operators, c.labs); err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q, %q: %v, want %q", c.operators, c.labs, err, c.want)
		}
	}
}

func TestSessions(t *testing.T) {
	now := time.Unix(1_800_000_000, 0)
	session, _ := parse(t, first, "B="+third).NewSession(third, now.Add(time.Hour))
	elsewhere := parse(t, "", "A="+second+";B="+third)
	if viewer, ok := elsewhere.BySession(session, now); !ok || viewer != (access.Viewer{Lab: "B"}) {
		t.Errorf("another instance sees %+v, %v", viewer, ok)
	}
	if _, ok := elsewhere.BySession(session, now.Add(time.Hour)); ok {
		t.Error("the session outlives its expiry")
	}
	if _, ok := parse(t, first, "B="+second).BySession(session, now); ok {
		t.Error("the session outlives its token")
	}
	for _, forged := range []string{"", "1900000000.", "19" + session[2:], session + "A", third} {
		if _, ok := elsewhere.BySession(forged, now); ok {
			t.Errorf("%q passes for a session", forged)
		}
	}
}

func TestReadersTokensMayHaveNames(t *testing.T) {
	var tokens access.Tokens
	if err := tokens.AddReaders("bare-0123456789abcdef==; Ann = named-0123456789abcdef"); err != nil {
		t.Fatal(err)
	}
	for _, token := range []string{"bare-0123456789abcdef==", "named-0123456789abcdef"} {
		if viewer, _ := tokens.ByToken(token); !viewer.Reader || viewer.Operator || viewer.Sees("") {
			t.Errorf("%s is %+v", token, viewer)
		}
	}
	if err := tokens.AddReaders("short"); err == nil || !strings.Contains(err.Error(), "entry 1 of NICL_READER_TOKENS") {
		t.Errorf("a short token gave %v", err)
	}
}

func TestOperatorsTokensMayHaveNames(t *testing.T) {
	const short, long = "0123456789abcdef=xyz", "abc=0123456789abcdef"
	tokens := parse(t, "Ada Lovelace = "+first+";"+second+";"+short+";"+long, "")
	for token, name := range map[string]string{first: "Ada Lovelace", second: "", short: "", long: "", long[4:]: "abc"} {
		if viewer, _ := tokens.ByToken(token); viewer != (access.Viewer{Operator: true, Name: name}) {
			t.Errorf("%s is %+v", token, viewer)
		}
	}
	if _, ok := tokens.ByToken("xyz"); ok {
		t.Error("the short end of a token admits")
	}
}
