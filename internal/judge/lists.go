package judge

import (
	"iter"

	"github.com/niclstream/niclstream/worksheet/sample"
)

// keyLists holds a list of a trial's records for each sample key. The lists are
// linked through one slice, since most have one element and there may be millions.
type keyLists struct {
	heads map[sample.Key]int32 // an index into nodes, plus one
	nodes []listNode
}

type listNode struct {
	record number
	next   int32
}

func (l *keyLists) add(key sample.Key, n number) {
	if l.heads == nil {
		l.heads = map[sample.Key]int32{}
	}
	head := l.heads[key]
	if head != 0 && l.nodes[head-1].record == n {
		return
	}
	l.nodes = append(l.nodes, listNode{n, head})
	l.heads[key] = int32(len(l.nodes))
}

// of yields a key's records. One that was added twice may come twice.
func (l *keyLists) of(key sample.Key) iter.Seq[number] {
	return func(yield func(number) bool) {
		for at := l.heads[key]; at != 0 && yield(l.nodes[at-1].record); {
			at = l.nodes[at-1].next
		}
	}
}

func (l *keyLists) drop(key sample.Key) { delete(l.heads, key) }
