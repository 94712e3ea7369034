package spill

import (
	"encoding/binary"
	"fmt"
)

// blockBytes is how much of a Log is written and read at once.
const blockBytes = 64 << 10

// A Log keeps entries in a temporary file. It is quickest to read in about the
// order in which it was written. The zero Log is empty, and makes its file only
// when it outgrows one block.
type Log struct {
	file    *File
	written int64
	pending []byte
	// blocks are the last few that were read, the latest first.
	blocks [4]block
}

// A Place is where a Log has an entry. No entry is at the zero Place.
type Place int64

type block struct {
	offset int64
	text   string
}

const sizeBytes = 4

// Append adds an entry of less than 4 GiB.
func (l *Log) Append(entry []byte) (Place, error) {
	place := Place(l.written + int64(len(l.pending)) + 1)
	l.pending = append(binary.LittleEndian.AppendUint32(l.pending, uint32(len(entry))), entry...)
	if len(l.pending) < blockBytes {
		return place, nil
	}
	return place, l.flush()
}

func (l *Log) flush() (err error) {
	if l.file == nil {
		if l.file, err = NewFile(); err != nil {
			return err
		}
	}
	if _, err := l.file.Write(l.pending); err != nil {
		return fmt.Errorf("write a temporary file (TMPDIR says where): %w", err)
	}
	l.written, l.pending = l.written+int64(len(l.pending)), l.pending[:0]
	return nil
}

// Read returns an entry. Keeping a part of it keeps a whole block in memory.
func (l *Log) Read(place Place) (string, error) {
	offset := int64(place) - 1
	size, err := l.text(offset, sizeBytes)
	if err != nil {
		return "", err
	}
	return l.text(offset+sizeBytes, int64(binary.LittleEndian.Uint32([]byte(size))))
}

func (l *Log) text(offset, size int64) (string, error) {
	if offset >= l.written {
		return string(l.pending[offset-l.written:][:size]), nil
	}
	for i, b := range l.blocks {
		if offset >= b.offset && offset+size <= b.offset+int64(len(b.text)) {
			copy(l.blocks[1:], l.blocks[:i])
			l.blocks[0] = b
			return b.text[offset-b.offset:][:size], nil
		}
	}
	data := make([]byte, min(max(size, blockBytes), l.written-offset))
	if _, err := l.file.ReadAt(data, offset); err != nil {
		return "", fmt.Errorf("read a temporary file: %w", err)
	}
	copy(l.blocks[1:], l.blocks[:])
	l.blocks[0] = block{offset, string(data)}
	return l.blocks[0].text[:size], nil
}

// Close removes the log's file, if it has one.
func (l *Log) Close() error {
	if l.file == nil {
		return nil
	}
	return l.file.Close()
}
