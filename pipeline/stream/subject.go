package stream

import (
	"strings"

	"github.com/niclstream/niclstream/worksheet"
)

const (
	inputPrefix   = "nicl.in."
	outcomePrefix = "nicl.out."

	// maxStrayToken keeps the outcome of a message on a stray subject within
	// the broker's limit on a subject's length.
	maxStrayToken = 256
)

// InputSubject is the subject of a table's inputs.
func InputSubject(product, table string) string {
	return inputPrefix + worksheet.Token(product) + "." + worksheet.Token(table)
}

// ProductSubject matches the inputs of every table of a product.
func ProductSubject(product string) string {
	return inputPrefix + worksheet.Token(product) + ".*"
}

// OutcomeSubject is the subject of a table's outcomes of one status.
func OutcomeSubject(status worksheet.Status, product, table string) string {
	return outcomePrefix + string(status) + "." + worksheet.Token(product) + "." + worksheet.Token(table)
}

// SplitSubject returns the product and table tokens of an input's subject. Any
// subject gives two tokens that are fit to store and to publish under.
func SplitSubject(subject string) (product, table string) {
	product, table, _ = strings.Cut(strings.TrimPrefix(subject, inputPrefix), ".")
	return strayToken(product), strayToken(table)
}

func strayToken(token string) string {
	if token == "" {
		return "_"
	}
	return worksheet.Token(strings.ToValidUTF8(token[:min(len(token), maxStrayToken)], "_"))
}

// Covers reports whether a consumer with these filters receives an input subject.
func Covers(filters []string, subject string) bool {
	for _, filter := range filters {
		prefix, wild := strings.CutSuffix(filter, "*")
		if filter == subject || wild && strings.HasPrefix(subject, prefix) && !strings.Contains(subject[len(prefix):], ".") {
			return true
		}
	}
	return len(filters) == 0
}
