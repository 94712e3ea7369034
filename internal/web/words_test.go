package web

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/source/upload"
)

type namedTable string

func (namedTable) Product() string { return "P" }
func (t namedTable) Table() string { return string(t) }

func TestEachReaderGetsItsOwnWordsForOptions(t *testing.T) {
	// The names look like flags, and must stay as they are.
	conflict := &upload.ConflictError{File: "--table.csv", Upload: upload.Upload{Table: namedTable("t"), Name: "--append"}}
	const message = `--table.csv: the upload "--append" of t was sent before, with other content; %s if this file corrects it, %s if it adds to it, or %s`
	for want, wording := range map[string]option.Wording{
		fmt.Sprintf(message, "give --replace", "--append", "--upload with a new name"):              option.AsFlag,
		fmt.Sprintf(message, "give -F mode=replace", "-F mode=append", "-F upload with a new name"): asCurlField,
		fmt.Sprintf(message, "replace it", "add to it", "send it under a new name"):                 asControl,
	} {
		if got := option.Word(refusalOf(conflict), wording); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestABadOptionIsTheSendersFault(t *testing.T) {
	for want, options := range map[string]file.Options{
		"The date order must be dmy, mdy or ymd.":                                          {DateOrder: "ydm"},
		"The decimal mark must be point or comma.":                                         {Decimal: "dot"},
		"The encoding must be a name such as utf-8, windows-1252, macintosh or shift_jis.": {Encoding: "x"},
	} {
		_, err := file.Open(t.Context(), nil, file.Content{Name: "a.csv"}, options)
		if got := refusalOf(err); got == nil || got.status != http.StatusBadRequest || got.Error() != want {
			t.Errorf("%+v: got %v, want %s", options, got, want)
		}
	}
}
