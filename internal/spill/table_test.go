package spill

import (
	"math/rand/v2"
	"os"
	"testing"
)

func TestTableAgreesWithAMapAsItMovesToDisk(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	defer func(slots int) { memorySlots = slots }(memorySlots)
	memorySlots = 256

	table, err := NewTable(0)
	if err != nil {
		t.Fatal(err)
	}
	random, model := rand.New(rand.NewPCG(1, 2)), map[Key]uint64{}
	for range 20_000 {
		key, value := KeyOf([]byte{byte(random.IntN(256)), byte(random.IntN(20))}), random.Uint64N(4)
		if old, err := table.Set(key, value); err != nil || old != model[key] {
			t.Fatalf("Set gave %d, %v; want %d", old, err, model[key])
		}
		model[key] = value
	}
	want := 0
	for _, value := range model {
		if value > 1 {
			want++
		}
	}
	if got, err := table.CountAbove(1); got != want || err != nil {
		t.Errorf("CountAbove = %d, %v; want %d", got, err, want)
	}
	if len(table.window) > memorySlots*slotSize {
		t.Errorf("it holds %d bytes in memory", len(table.window))
	}
	if err := table.Close(); err != nil {
		t.Fatal(err)
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}
