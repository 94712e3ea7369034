package upload

import (
	"fmt"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// A Mode says what to do when an upload already has other content.
type Mode int

// The modes of a send.
const (
	Refuse  Mode = iota
	Replace      // delete the rows that the file lacks
	Append       // keep them
)

// A Table is a worksheet, or a table that has records and is not in the workbook.
type Table interface {
	Product() string
	Table() string
}

// An Upload is a lab's named set of rows in one table.
type Upload struct {
	Table     Table
	Lab, Name string
}

func (u Upload) String() string {
	text := fmt.Sprintf("the upload %q of %s", u.Name, u.Table.Table())
	if u.Lab != "" {
		text += fmt.Sprintf(" by %q", u.Lab)
	}
	return text
}

func (u Upload) has(m *stream.Message) bool { return m.Input.Upload == u.Name && m.Input.Lab == u.Lab }

// marker returns the message that deletes the rows last sent at or before a sequence.
func (u Upload) marker(through uint64) stream.Message {
	return stream.Message{
		Product: u.Table.Product(), Table: u.Table.Table(), Kind: stream.Replace, Through: through,
		Input: worksheet.Input{Lab: u.Lab, Upload: u.Name},
	}
}

// A ConflictError says that an upload holds other content than the file's.
type ConflictError struct {
	File   string
	Upload Upload
	// Unfinished tells that a replace or a delete was interrupted. Until the
	// upload's old rows are gone, nothing can be appended.
	Unfinished bool
}

func (e *ConflictError) Error() string { return e.Unwrap().Error() }

// Unwrap returns the message, which mentions the options that resolve the conflict.
func (e *ConflictError) Unwrap() error {
	replace := option.Replace.Phrase("give %s", "replace it")
	if e.Unfinished {
		return option.Errorf("%s: a replace or delete of %s has not finished; run that again, or %v", e.File, e.Upload, replace)
	}
	return option.Errorf("%s: %s was sent before, with other content; %v if this file corrects it, %v if it adds to it, or %v",
		e.File, e.Upload, replace, option.Append.Phrase("%s", "add to it"), option.Upload.Phrase("%s with a new name", "send it under a new name"))
}

// Is matches [invalid.Err], since a conflict is the sender's to resolve.
func (e *ConflictError) Is(target error) bool { return target == invalid.Err }

func sentTo(table Table, sequence uint64) pipeline.Sent {
	return pipeline.Sent{Product: table.Product(), Table: table.Table(), Sequence: sequence}
}
