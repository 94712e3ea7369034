package fulcrum

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

const separator = "|"

// members are the members of a JSON object, not yet read.
type members map[string]json.RawMessage

// attachmentIDs name what identifies a link, an attachment or a child.
var attachmentIDs = []string{
	"record_id", "photo_id", "video_id", "audio_id", "signature_id", "sketch_id", "attachment_id",
}

// addressLines are the parts of an address, in the order they are written.
var addressLines = [][]string{
	{"sub_thoroughfare", "thoroughfare"}, {"suite"}, {"locality"}, {"sub_admin_area"},
	{"admin_area", "postal_code"}, {"country"},
}

// partsOf lists, by element type, the parts of a value that a path may end in.
var partsOf = map[string][]string{
	"AddressField":        slices.Concat(addressLines...),
	"ChoiceField":         {"choice_values", "other_values", listPart},
	"ClassificationField": {"choice_values", "other_values", listPart},
	"AttachmentField":     {"attachment_id", "name"},
	"LocationField":       {"latitude", "longitude", "address"},
	"PhotoField":          {"photo_id", "caption"},
	"VideoField":          {"video_id", "caption"},
	"AudioField":          {"audio_id", "caption"},
	"SketchField":         {"sketch_id", "caption"},
	"SignatureField":      {"signature_id", "timestamp"},
	"RecordLinkField":     {"record_id"},
}

const (
	// listPart is the choices as a JSON array, in which one may hold the separator.
	listPart = "_list"
	// countPart is how many children a repeatable has.
	countPart = "_count"
)

// keyLikeParts are parts only where the form says so. Without one they are keys,
// which a form made through the API may have.
var keyLikeParts = slices.Concat(partsOf["AttachmentField"], partsOf["LocationField"])

// cellText turns a form value into text. It goes by the value's shape, so that
// it needs no form definition; a shape that it does not know stays JSON.
func cellText(value []byte) string {
	switch jsontext.Value(value).Kind() {
	case '[':
		return join(items(value), cellText)
	case '{':
		return objectText(value)
	default:
		return scalarText(value)
	}
}

func objectText(value []byte) string {
	object := membersOf(value)
	if len(object) == 0 {
		return ""
	}
	if object["choice_values"] != nil || object["other_values"] != nil {
		return joinFilled(separator, cellText(object["choice_values"]), cellText(object["other_values"]))
	}
	if object["form_values"] != nil {
		return scalarText(object["id"])
	}
	for _, name := range attachmentIDs {
		if id, ok := object[name]; ok {
			return scalarText(id)
		}
	}
	if text, ok := addressText(object); ok {
		return text
	}
	return jsonText(value)
}

func addressText(object members) (text string, isAddress bool) {
	for _, line := range addressLines {
		var words string
		for _, part := range line {
			value, ok := object[part]
			isAddress = isAddress || ok
			words = joinFilled(" ", words, scalarText(value))
		}
		text = joinFilled(", ", text, words)
	}
	return text, isAddress
}

// partText returns one member of an object, or of each object of an array.
func partText(value []byte, part string) string {
	switch {
	case part == listPart:
		return listText(value)
	case part == countPart:
		return countText(len(items(value)))
	case jsontext.Value(value).Kind() != '[':
		return cellText(membersOf(value)[part])
	}
	return join(items(value), func(item []byte) string { return partText(item, part) })
}

func listText(value []byte) string {
	object := membersOf(value)
	var choices []string
	for _, item := range slices.Concat(items(object["choice_values"]), items(object["other_values"])) {
		if text := strings.TrimSpace(scalarText(item)); text != "" {
			choices = append(choices, text)
		}
	}
	list, _ := json.Marshal(choices) // text always encodes
	return jsonText(list)
}

// countText leaves none blank, as Fulcrum leaves out an empty repeatable.
func countText(children int) string {
	if children == 0 {
		return ""
	}
	return strconv.Itoa(children)
}

// scalarText returns the text of a string, number or boolean, and "" for anything else.
func scalarText(value []byte) string {
	switch jsontext.Value(value).Kind() {
	case '"':
		// Bad UTF-8 becomes U+FFFD here; Mapping.Rows has refused it before.
		text, _ := jsontext.AppendUnquote(nil, value)
		return string(text)
	case '0', 't', 'f':
		return string(value)
	default:
		return ""
	}
}

func jsonText(value []byte) string {
	var compact bytes.Buffer
	if json.Compact(&compact, value) != nil || compact.String() == "null" {
		return ""
	}
	return compact.String()
}

// membersOf returns nil for a value that is no object.
func membersOf(value []byte) members {
	var object members
	if json.Unmarshal(value, &object) != nil {
		return nil
	}
	return object
}

// items returns nil for a value that is no array.
func items(value []byte) []json.RawMessage {
	var array []json.RawMessage
	if json.Unmarshal(value, &array) != nil {
		return nil
	}
	return array
}

// join keeps the place of a blank item, so that captions line up with their photos.
func join(values []json.RawMessage, text func([]byte) string) string {
	texts := make([]string, len(values))
	blank := true
	for i, value := range values {
		texts[i] = text(value)
		blank = blank && texts[i] == ""
	}
	if blank {
		return ""
	}
	return strings.Join(texts, separator)
}

func joinFilled(between, a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return a + between + b
}
