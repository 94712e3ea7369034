package preview

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A claimLog keeps claims in a temporary file, in a linked list for each key. An
// entry is the link to the one before it, its size, and the claim's JSON. A link
// is an offset plus one, so that 0 ends a list.
type claimLog struct {
	heads *spill.Table
	file  *spill.File
	out   *bufio.Writer
	size  uint64
}

const entryHead = 16

func newClaimLog() (*claimLog, error) {
	heads, err := spill.NewTable(0)
	if err != nil {
		return nil, err
	}
	file, err := spill.NewFile()
	if err != nil {
		return nil, errors.Join(err, heads.Close())
	}
	return &claimLog{heads: heads, file: file, out: bufio.NewWriter(file)}, nil
}

func (l *claimLog) close() { _, _ = l.heads.Close(), l.file.Close() } // they hold nothing that lasts

func listOf(key sample.Key) spill.Key {
	return spill.KeyOf(binary.BigEndian.AppendUint64(nil, uint64(key)))
}

func (l *claimLog) add(claims []sample.Claim) error {
	for i := range claims {
		text, err := json.Marshal(&claims[i])
		if err != nil {
			return err
		}
		tag, barcode := claims[i].Keys()
		if err = l.push(tag, text); err == nil && barcode != 0 && barcode != tag {
			err = l.push(barcode, text)
		}
		if err != nil {
			return fmt.Errorf("note the file's samples: %w", err)
		}
	}
	return nil
}

func (l *claimLog) push(key sample.Key, text []byte) error {
	before, err := l.heads.Set(listOf(key), l.size+1)
	if err != nil {
		return err
	}
	entry := binary.BigEndian.AppendUint64(l.out.AvailableBuffer(), before)
	entry = append(binary.BigEndian.AppendUint64(entry, uint64(len(text))), text...)
	l.size += uint64(len(entry))
	_, err = l.out.Write(entry)
	return err
}

// find returns each claim that has one of the keys, once.
func (l *claimLog) find(keys []sample.Key) ([]sample.Claim, error) {
	if err := l.out.Flush(); err != nil || l.size == 0 {
		return nil, err
	}
	wanted := make(map[sample.Key]bool, len(keys))
	for _, key := range keys {
		wanted[key] = true
	}
	var claims []sample.Claim
	for key := range wanted {
		link, err := get(l.heads, listOf(key))
		for err == nil && link != 0 {
			var claim sample.Claim
			link, err = l.read(link, &claim)
			if tag, _ := claim.Keys(); tag == key || !wanted[tag] {
				claims = append(claims, claim)
			}
		}
		if err != nil {
			return nil, fmt.Errorf("look up the file's samples: %w", err)
		}
	}
	return claims, nil
}

func (l *claimLog) read(link uint64, claim *sample.Claim) (before uint64, err error) {
	var head [entryHead]byte
	if _, err := l.file.ReadAt(head[:], int64(link-1)); err != nil {
		return 0, err
	}
	text := make([]byte, binary.BigEndian.Uint64(head[8:]))
	if _, err := l.file.ReadAt(text, int64(link-1)+entryHead); err != nil {
		return 0, err
	}
	return binary.BigEndian.Uint64(head[:8]), json.Unmarshal(text, claim)
}
