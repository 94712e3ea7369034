package access

import (
	"crypto/hmac"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/niclstream/niclstream/pipeline/stream"
)

const minTokenLength = 16

// A Viewer is an operator, who sees everything, a reader or a lab.
type Viewer struct {
	Operator bool
	// Name is an operator's, which amendments record. It may be empty.
	Name string
	// Reader sees the accepted rows of every lab, and the releases.
	Reader bool
	Lab    string

	// entry tells readers apart, so that none waits for the downloads of another.
	entry int
}

// Sees reports whether the viewer may see the records of a lab, as they were sent.
func (v Viewer) Sees(lab string) bool { return v.Operator || !v.Reader && v.Lab == lab }

// Scope returns the lab that queries are limited to, or nil for an operator or a reader.
func (v Viewer) Scope() *string {
	if v.Operator || v.Reader {
		return nil
	}
	return &v.Lab
}

// Tokens are the tokens of a deployment. The zero Tokens admits nobody.
type Tokens struct{ grants []grant }

type grant struct {
	digest [sha256.Size]byte // so that comparing takes the same time for any length
	viewer Viewer
}

// Parse reads the operators' tokens, which may have names, and the labs' NAME=TOKEN
// pairs. In each, entries stand one a line or are joined by semicolons.
func Parse(operators, labs string) (Tokens, error) {
	var t Tokens
	for i, entry := range entries(operators) {
		if err := t.addOperator(entry); err != nil {
			return Tokens{}, fmt.Errorf("entry %d of NICL_OPERATOR_TOKEN %w", i+1, err)
		}
	}
	for i, entry := range entries(labs) {
		if err := t.addLab(entry); err != nil {
			return Tokens{}, fmt.Errorf("entry %d of NICL_LAB_TOKENS %w", i+1, err)
		}
	}
	return t, nil
}

// AddReaders reads the readers' entries. Each is a token, or NAME=TOKEN so that
// an operator can tell whose it is.
func (t *Tokens) AddReaders(readers string) error {
	for i, token := range entries(readers) {
		// The padding of a token in base64 makes no pair.
		if _, named, _ := strings.Cut(token, "="); strings.Trim(named, "=") != "" {
			token = strings.TrimSpace(named)
		}
		if err := t.add(token, Viewer{Reader: true, entry: i}); err != nil {
			return fmt.Errorf("entry %d of NICL_READER_TOKENS %w", i+1, err)
		}
	}
	return nil
}

func entries(text string) (found []string) {
	for line := range strings.Lines(strings.TrimPrefix(text, "\ufeff")) {
		if strings.HasPrefix(strings.TrimSpace(line), "#") {
			continue
		}
		for entry := range strings.SplitSeq(line, ";") {
			if entry = strings.TrimSpace(entry); entry != "" {
				found = append(found, entry)
			}
		}
	}
	return found
}

// addOperator takes a token, or NAME=TOKEN. A token may itself have an equals sign, and
// nothing tells the two apart. So an entry that could be a token also counts whole, with no name.
func (t *Tokens) addOperator(entry string) error {
	name, token, _ := strings.Cut(entry, "=")
	name, token = strings.TrimSpace(name), strings.TrimSpace(token)
	wholeErr := t.add(entry, Viewer{Operator: true})
	isPadding := strings.Trim(token, "=") == ""
	if name == "" || isPadding || wholeErr == nil && len(token) < minTokenLength {
		return wholeErr
	}
	if err := checkName(name); err != nil {
		return err
	}
	return t.add(token, Viewer{Operator: true, Name: name})
}

func checkName(name string) error {
	if len(name) > stream.MaxNameBytes || !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) {
		return fmt.Errorf("has a name that is not plain UTF-8 text of at most %d bytes", stream.MaxNameBytes)
	}
	return nil
}

func (t *Tokens) addLab(entry string) error {
	lab, token, paired := strings.Cut(entry, "=")
	lab = strings.TrimSpace(lab)
	if !paired || lab == "" {
		return errors.New("is not of the form NAME=TOKEN")
	}
	if err := checkName(lab); err != nil {
		return err
	}
	return t.add(strings.TrimSpace(token), Viewer{Lab: lab})
}

func (t *Tokens) add(token string, viewer Viewer) error {
	digest := sha256.Sum256([]byte(token))
	switch {
	case strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' || r == ',' }):
		return errors.New("has a space, a comma or a character that is not ASCII in its token; put entries on their own lines, or join them by semicolons")
	case len(token) < minTokenLength:
		return fmt.Errorf("has a token of fewer than %d characters; make one with `openssl rand -hex 24`", minTokenLength)
	case slices.ContainsFunc(t.grants, func(g grant) bool { return g.digest == digest }):
		return errors.New("has the same token as another entry")
	}
	t.grants = append(t.grants, grant{digest, viewer})
	return nil
}

// Empty reports whether there is no token.
func (t Tokens) Empty() bool { return len(t.grants) == 0 }

// find compares a secret with that of every grant, wherever the match stands.
func (t Tokens) find(secret []byte, secretOf func(*grant) []byte) *grant {
	at := -1
	for i := range t.grants {
		at = subtle.ConstantTimeSelect(subtle.ConstantTimeCompare(secret, secretOf(&t.grants[i])), i, at)
	}
	if at < 0 {
		return nil
	}
	return &t.grants[at]
}

func (t Tokens) grantOf(token string) *grant {
	digest := sha256.Sum256([]byte(strings.TrimSpace(token)))
	return t.find(digest[:], func(g *grant) []byte { return g.digest[:] })
}

// ByToken returns the viewer that a token names.
func (t Tokens) ByToken(token string) (Viewer, bool) { return t.grantOf(token).admit() }

func (g *grant) admit() (Viewer, bool) {
	if g == nil {
		return Viewer{}, false
	}
	return g.viewer, true
}

// NewSession returns a session that stands for a token until it expires.
func (t Tokens) NewSession(token string, expires time.Time) (session string, ok bool) {
	g := t.grantOf(token)
	if g == nil {
		return "", false
	}
	expiry := strconv.FormatInt(expires.Unix(), 10)
	return expiry + "." + string(g.sign(expiry)), true
}

// BySession returns the viewer of a session that has not expired.
func (t Tokens) BySession(session string, now time.Time) (Viewer, bool) {
	expiry, signature, _ := strings.Cut(session, ".")
	if seconds, err := strconv.ParseInt(expiry, 10, 64); err != nil || seconds <= now.Unix() {
		return Viewer{}, false
	}
	return t.find([]byte(signature), func(g *grant) []byte { return g.sign(expiry) }).admit()
}

func (g *grant) sign(expiry string) []byte {
	mac := hmac.New(sha256.New, g.digest[:])
	mac.Write([]byte("session until " + expiry))
	return base64.RawURLEncoding.AppendEncode(nil, mac.Sum(nil))
}
