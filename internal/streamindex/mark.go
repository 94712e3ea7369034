package streamindex

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/niclstream/niclstream/pipeline/stream"
)

// A Mark is a hash that some messages share. A collision only has more of them read.
// Marks are stored, so a new way to compute them needs a new keyPrefix.
type Mark uint64

const markBits = 40

func markOf(kind uint64, first, second string) Mark {
	hash := xxhash.Sum64String(first) ^ bits.RotateLeft64(xxhash.Sum64String(second), 1)
	return Mark(hash>>(64-markBits) ^ kind)
}

// Upload marks the messages of a lab's upload, its replace markers included.
func Upload(lab, name string) Mark { return markOf(0, lab, name) }

// UploadName marks the messages of every lab's upload of that name.
func UploadName(name string) Mark { return markOf(1, "", name) }

// Replacement marks the replace markers of a lab's upload.
func Replacement(lab, name string) Mark { return markOf(2, lab, name) }

// Record marks the messages that are sent with an ID, other than replace markers.
func Record(id string) Mark { return markOf(3, "", family(id)) }

// family returns the hash of the upload that starts the ID of a row without a key, and
// any other ID whole. All such rows of an upload then take one entry in the index.
func family(id string) string {
	const uploadDigits, cellDigits = 16, 24
	if len(id) > uploadDigits+cellDigits && id[uploadDigits] == '-' && strings.Trim(id[:uploadDigits], "0123456789abcdef") == "" {
		return id[:uploadDigits]
	}
	return id
}

// messageMarks are all the marks of one message.
type messageMarks [3]Mark

func marksOf(m *stream.Message) messageMarks {
	in := &m.Input
	own := Record(in.ID)
	if m.Kind == stream.Replace {
		own = Replacement(in.Lab, in.Upload)
	}
	return messageMarks{Upload(in.Lab, in.Upload), UploadName(in.Upload), own}
}

// mostWanted bounds the memory of a Query.
const mostWanted = 1 << 21

// A Query is the marks whose messages are wanted. One with too many wants every message.
type Query struct {
	marks []Mark
	all   bool
}

// For returns the query for some marks.
func For(marks ...Mark) *Query { return &Query{marks: marks} }

// Add has the query want one more mark.
func (q *Query) Add(mark Mark) {
	switch n := len(q.marks); {
	case q.all || n > 0 && q.marks[n-1] == mark:
	case n >= mostWanted:
		q.marks, q.all = nil, true
	default:
		q.marks = append(q.marks, mark)
	}
}

func (q *Query) sorted() []Mark {
	slices.Sort(q.marks)
	q.marks = slices.Compact(q.marks)
	return q.marks
}
