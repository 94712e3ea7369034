package option

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestOnlyMentionsAreWorded(t *testing.T) {
	const typed = "the table option --table %s" // a user's text, which looks like both wordings
	err := errors.Join(
		fmt.Errorf("%s: %w\nnothing was sent", typed, Errorf("%q is unclear; give %v", typed, DateOrder.Set("dmy", "mdy"))),
		Errorf("%v: %w", Table, &ValueError{Name: Decimal, Value: "dot", Want: "point or comma"}),
		Errorf("%w; %v", io.EOF, Replace.Phrase("give %s", "replace it")),
	)
	const message = "%[1]s: %[1]q is unclear; give %[2]s\nnothing was sent\n%[3]s is \"dot\"; it must be point or comma\nEOF; %[4]s"
	if got, want := Word(err, AsFlag), fmt.Sprintf(message, typed, "--date-order dmy or --date-order mdy", "--table: --decimal", "give --replace"); got != want {
		t.Errorf("as flags:\n%s\nwant\n%s", got, want)
	}
	if got, want := err.Error(), fmt.Sprintf(message, typed, "the date order option (dmy or mdy)", "the table option: the decimal mark option", "replace it"); got != want {
		t.Errorf("plain:\n%s\nwant\n%s", got, want)
	}
	if !errors.Is(err, io.EOF) {
		t.Error("the wrapped error is lost")
	}
}
