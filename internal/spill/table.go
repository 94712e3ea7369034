// Package spill remembers a number for each row of a file of any length, in
// bounded memory. It is a hash table that moves to a temporary file when it
// grows large.
package spill

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"os"

	"github.com/cespare/xxhash/v2"
)

// A Key is a 128-bit hash, which stands for what was hashed.
type Key [2]uint64

// KeyOf hashes data, the same on every machine. Record IDs are made with it, so
// it must never change.
func KeyOf(data []byte) Key {
	var second xxhash.Digest
	second.ResetWithSeed(1)
	_, _ = second.Write(data) // it never fails
	return Key{xxhash.Sum64(data), second.Sum64()}
}

const (
	slotSize    = 24 // a key and a value; the zero key marks a free slot
	windowSlots = 32
)

// memorySlots is the largest table held in memory: 48 MiB, for 1.5 million keys.
var memorySlots = 1 << 21

// A Table maps keys to numbers. A key that was never set has the number 0.
type Table struct {
	slots, used int
	file        *File  // nil while the window is the whole table
	window      []byte // the slots from first on
	first       int
	dirty       bool
}

// NewTable returns a table with room for some keys. It grows as needed.
func NewTable(keys int) (*Table, error) {
	slots := ((keys+keys/3)/windowSlots + 2) * windowSlots
	if slots <= memorySlots {
		window := make([]byte, slots*slotSize)
		clear(window) // A new page that is read before it is written faults twice.
		return &Table{slots: slots, window: window}, nil
	}
	file, err := NewFile()
	if err != nil {
		return nil, err
	}
	if err := file.Truncate(int64(slots) * slotSize); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &Table{slots: slots, file: file, window: make([]byte, windowSlots*slotSize)}, nil
}

// Update sets a key's number to change of it, and returns the old number.
// Keys whose number stays 0 take no room.
func (t *Table) Update(key Key, change func(old uint64) uint64) (uint64, error) {
	key[1] |= 1
	// Slots are in the order of their keys, so that growing reads and writes in order.
	start, _ := bits.Mul64(key[0], uint64(t.slots))
	for i := int(start); ; i = (i + 1) % t.slots {
		slot, err := t.slot(i)
		if err != nil {
			return 0, err
		}
		found, old := read(slot)
		if found != key && found != (Key{}) {
			continue
		}
		value := change(old)
		if value == old {
			return old, nil
		}
		write(slot, key, value)
		t.dirty = true
		if found != key {
			t.used++
		}
		return old, t.grow()
	}
}

// Get returns a key's number.
func (t *Table) Get(key Key) (uint64, error) {
	return t.Update(key, func(old uint64) uint64 { return old })
}

// Set sets a key's number, and returns the old one.
func (t *Table) Set(key Key, value uint64) (uint64, error) {
	return t.Update(key, func(uint64) uint64 { return value })
}

// CountAbove counts the keys whose number is greater than floor.
func (t *Table) CountAbove(floor uint64) (int, error) {
	count := 0
	err := t.each(func(_ Key, value uint64) error {
		if value > floor {
			count++
		}
		return nil
	})
	return count, err
}

// Close removes the table's file, if it has one.
func (t *Table) Close() error {
	if t.file == nil {
		return nil
	}
	return t.file.Close()
}

func (t *Table) each(visit func(Key, uint64) error) error {
	for i := range t.slots {
		slot, err := t.slot(i)
		if err != nil {
			return err
		}
		if key, value := read(slot); value != 0 {
			if err := visit(key, value); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *Table) grow() error {
	if t.used <= t.slots/4*3 {
		return nil
	}
	larger, err := NewTable(2 * t.used)
	if err != nil {
		return err
	}
	err = t.each(func(key Key, value uint64) error {
		_, err := larger.Set(key, value)
		return err
	})
	*t, *larger = *larger, *t
	return errors.Join(err, larger.Close())
}

// slot moves the window, if need be, and returns slot i within it.
func (t *Table) slot(i int) ([]byte, error) {
	if first := i - i%windowSlots; t.file != nil && first != t.first {
		if t.dirty {
			if _, err := t.file.WriteAt(t.window, int64(t.first)*slotSize); err != nil {
				return nil, err
			}
		}
		t.first, t.dirty = first, false
		if _, err := t.file.ReadAt(t.window, int64(first)*slotSize); err != nil {
			return nil, err
		}
	}
	return t.window[(i-t.first)*slotSize:][:slotSize], nil
}

func read(slot []byte) (Key, uint64) {
	order := binary.LittleEndian
	return Key{order.Uint64(slot), order.Uint64(slot[8:])}, order.Uint64(slot[16:])
}

func write(slot []byte, key Key, value uint64) {
	order := binary.LittleEndian
	order.PutUint64(slot, key[0])
	order.PutUint64(slot[8:], key[1])
	order.PutUint64(slot[16:], value)
}

// A File is a temporary file that is gone once closed.
type File struct {
	*os.File
	unlinked bool
}

// NewFile creates a File in the system's folder for them.
func NewFile() (*File, error) {
	file, err := os.CreateTemp("", "nicl-*")
	if err != nil {
		return nil, fmt.Errorf("create a temporary file (TMPDIR says where): %w", err)
	}
	// Where an open file can be removed, not even a killed process leaves it behind.
	return &File{file, os.Remove(file.Name()) == nil}, nil
}

// Close closes and removes the file.
func (f *File) Close() error {
	if err := f.File.Close(); err != nil || f.unlinked {
		return err
	}
	return os.Remove(f.Name())
}
