package library

import (
	"crypto/sha256"

	"github.com/google/uuid"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Record",
		eval.Func{
			Name: "NOW", Aliases: []string{"systemDate", "UPLOAD_DATE"}, Returns: eval.Date, Uses: eval.UsesClock,
			Summary:  "When the record was received, so that a replay sees the same time.",
			Examples: []eval.Example{{Script: "NOW + 24hr", Want: `{"date":"2024-07-02T12:00:00Z"}`, Workbook: true}},
			Run:      func(c eval.Call) (value.Value, error) { return value.Date(c.Host.Received().UTC()) },
		},
		eval.Func{
			Name: "CREATE_UID", Returns: eval.Text, Uses: eval.UsesUID, Manual: true,
			Summary:  "A UUID derived from the table, the record's ID and the field, so that edits and replays keep it.",
			Examples: []eval.Example{{Script: "[CREATE_UID][MATCHES_EXACT('[-0-9a-f]{36}')]", Want: "true"}},
			Run:      coreCreateUID,
		},
		eval.Func{
			Name: "DEFAULT_TO_LAB_LOGGED_IN", Params: coreValue, Returns: eval.First, Uses: eval.UsesLab,
			Summary:  "The value, or for a blank the lab that sent the record.",
			Examples: []eval.Example{{Script: "[DEFAULT_TO_LAB_LOGGED_IN]", Want: `"Soil Lab"`, Workbook: true}},
			Run: func(c eval.Call) (value.Value, error) {
				if !c.Args[0].IsBlank() || c.Host.Lab() == "" {
					return c.Args[0], nil
				}
				return value.Text(c.Host.Lab()), nil
			},
		},
	)
}

// coreCreateUID makes a version 8 UUID from a SHA-256 hash, as RFC 9562 shows.
// Stored records depend on it never changing.
func coreCreateUID(c eval.Call) (value.Value, error) {
	var buffer [256]byte
	name := append(append(append(buffer[:0], c.Host.Identity()...), 0), c.Field()...)
	sum := sha256.Sum256(name)
	id := uuid.UUID(sum[:16])
	id[6], id[8] = id[6]&0x0f|0x80, id[8]&0x3f|0x80
	return value.Text(id.String()), nil
}
