package worksheet

import (
	"encoding/json"
	"strconv"

	"github.com/niclstream/niclstream/worksheet/internal/jsontext"
)

// A Status is the verdict on a row.
type Status string

// The statuses of an outcome.
const (
	Accepted Status = "accepted"
	Rejected Status = "rejected"
	Waiting  Status = "waiting" // all that is wrong is a sample that has not arrived
	Skipped  Status = "skipped"
	Deleted  Status = "deleted"
)

// The rules of failures that no script causes.
const (
	RuleMessage   = "message"   // the input can't be read
	RuleWorksheet = "worksheet" // the input names no known table
	RuleInternal  = "internal"  // a bug in the engine
	RuleKey       = "key"       // a key field is blank
	RuleBudget    = "budget"    // the record takes more work or memory than any may
	RuleColumn    = "column"    // a warning that no field takes a column
	RuleCreate    = "create"    // a warning that a create script threw a typed value away
)

// A Failure is one thing wrong with a row, or one warning.
type Failure struct {
	Field   string `json:"field,omitempty"`
	Rule    string `json:"rule"`
	Value   string `json:"value,omitempty"`
	Message string `json:"message"`
}

// An Outcome is the verdict on a row, as downstream consumers see it.
type Outcome struct {
	Product  string `json:"product"`
	Table    string `json:"table"`
	RecordID string `json:"record_id"`
	Version  int64  `json:"version"`
	Serial   int64  `json:"serial"`
	Workbook string `json:"workbook"`
	Upload   string `json:"upload,omitempty"`
	Line     int    `json:"line,omitempty"`
	Status   Status `json:"status"`
	// Values is an object of the fields that are not blank, if Status is Accepted.
	Values   json.RawMessage `json:"values,omitempty"`
	Failures []Failure       `json:"failures,omitempty"`
	Warnings []Failure       `json:"warnings,omitempty"`
	// Corrected and Waived are the amendments that counted.
	Corrected []Correction `json:"corrected,omitempty"`
	Waived    []Waiver     `json:"waived,omitempty"`
}

// AppendJSON appends the outcome as one line of JSON, without a line end. NUL
// and invalid UTF-8 in its text become U+FFFD.
func (o *Outcome) AppendJSON(b []byte) []byte {
	b = jsontext.AppendString(append(b, `{"product":`...), o.Product)
	b = jsontext.AppendString(append(b, `,"table":`...), o.Table)
	b = jsontext.AppendString(append(b, `,"record_id":`...), o.RecordID)
	b = strconv.AppendInt(append(b, `,"version":`...), o.Version, 10)
	b = strconv.AppendInt(append(b, `,"serial":`...), o.Serial, 10)
	b = jsontext.AppendString(append(b, `,"workbook":`...), o.Workbook)
	if o.Upload != "" {
		b = jsontext.AppendString(append(b, `,"upload":`...), o.Upload)
	}
	if o.Line != 0 {
		b = strconv.AppendInt(append(b, `,"line":`...), int64(o.Line), 10)
	}
	b = jsontext.AppendString(append(b, `,"status":`...), string(o.Status))
	if len(o.Values) > 0 {
		b = append(append(b, `,"values":`...), o.Values...)
	}
	b = appendFailures(b, `,"failures":[`, o.Failures)
	b = appendFailures(b, `,"warnings":[`, o.Warnings)
	b = appendAmended(b, `,"corrected":`, o.Corrected)
	b = appendAmended(b, `,"waived":`, o.Waived)
	return append(b, '}')
}

func appendFailures(b []byte, opening string, failures []Failure) []byte {
	if len(failures) == 0 {
		return b
	}
	b = append(b, opening...)
	for _, f := range failures {
		b = append(b, '{')
		if f.Field != "" {
			b = append(jsontext.AppendString(append(b, `"field":`...), f.Field), ',')
		}
		b = jsontext.AppendString(append(b, `"rule":`...), f.Rule)
		if f.Value != "" {
			b = jsontext.AppendString(append(b, `,"value":`...), f.Value)
		}
		b = append(jsontext.AppendString(append(b, `,"message":`...), f.Message), '}', ',')
	}
	b[len(b)-1] = ']'
	return b
}
