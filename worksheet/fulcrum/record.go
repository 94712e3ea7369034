package fulcrum

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A Record is one version of a Fulcrum record, with what routes it.
type Record struct {
	ID        string
	FormID    string    // empty if the record does not say
	Version   int64     // 0 if the record does not say
	UpdatedAt time.Time // zero if the record does not say
	Deleted   bool      // it came in a record.delete event
	JSON      []byte    // the whole record, without white space between tokens
}

// Fulcrum's IDs are UUIDs. Anything as harmless in a header, URL or shell passes too.
var validID = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.:-]{0,127}$`)

// ParseRecord reads the JSON object of one record.
func ParseRecord(data []byte) (Record, error) {
	var head struct {
		ID        json.RawMessage `json:"id"`
		FormID    json.RawMessage `json:"form_id"`
		Version   json.RawMessage `json:"version"`
		UpdatedAt json.RawMessage `json:"updated_at"`
	}
	if err := unmarshalObject(data, &head); err != nil {
		return Record{}, fmt.Errorf("not a Fulcrum record: %w", err)
	}
	record := Record{ID: scalarText(head.ID), FormID: scalarText(head.FormID)}
	if record.ID == "" {
		return Record{}, errors.New(`the record has no "id"`)
	}
	if !validID.MatchString(record.ID) {
		return Record{}, fmt.Errorf("%.60q is not a Fulcrum record ID", record.ID)
	}
	if text := scalarText(head.Version); text != "" {
		version, err := strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 64)
		if err != nil || version < 0 {
			return Record{}, fmt.Errorf("record %s has version %.40q; it must be a whole number", record.ID, text)
		}
		record.Version = version
	}
	record.UpdatedAt, _ = parseTime(scalarText(head.UpdatedAt))

	var compact bytes.Buffer
	compact.Grow(len(data))
	if err := json.Compact(&compact, data); err != nil {
		return Record{}, fmt.Errorf("record %s: %w", record.ID, err)
	}
	record.JSON = compact.Bytes()
	return record, nil
}

// The event types that carry a record.
const (
	RecordCreate = "record.create"
	RecordUpdate = "record.update"
	RecordDelete = "record.delete"
)

// An Event is the body of a webhook request.
type Event struct {
	Type string          `json:"type"`
	Data json.RawMessage `json:"data"`
}

// ParseEvent reads the body of a webhook request.
func ParseEvent(body []byte) (Event, error) {
	var event Event
	if err := unmarshalObject(body, &event); err != nil {
		return Event{}, fmt.Errorf("not a Fulcrum event: %w", err)
	}
	if event.Type == "" {
		return Event{}, errors.New(`not a Fulcrum event: it has no "type"`)
	}
	return event, nil
}

// HasRecord reports whether the event is about a record, rather than a form or a list.
func (e Event) HasRecord() bool {
	return e.Type == RecordCreate || e.Type == RecordUpdate || e.Type == RecordDelete
}

// Record returns the record of an event that has one.
func (e Event) Record() (Record, error) {
	if len(e.Data) == 0 {
		return Record{}, fmt.Errorf(`the %s event has no "data"`, e.Type)
	}
	record, err := ParseRecord(e.Data)
	record.Deleted = e.Type == RecordDelete
	return record, err
}

// unmarshalObject is json.Unmarshal with errors that speak of the data, not of Go's types.
func unmarshalObject[T any](data []byte, into *T) error {
	if !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) {
		return errors.New("it must be a JSON object")
	}
	err := json.Unmarshal(data, into)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("%q can't be a JSON %s", wrong.Field, wrong.Value)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("%w (at byte %d)", err, syntax.Offset)
	}
	return err
}

// parseTime reads a record's RFC 3339 time, or a child's seconds since 1970.
func parseTime(text string) (time.Time, bool) {
	if t, err := time.Parse(time.RFC3339, text); err == nil {
		return t, true
	}
	whole, fraction, _ := strings.Cut(text, ".")
	seconds, err := strconv.ParseUint(whole, 10, 37) // up to the year 6325
	if err != nil {
		return time.Time{}, false
	}
	nanoseconds, err := strconv.ParseUint((fraction + "000000000")[:9], 10, 32)
	if err != nil {
		return time.Time{}, false
	}
	return time.Unix(int64(seconds), int64(nanoseconds)).UTC(), true
}
