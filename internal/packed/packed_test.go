package packed

import (
	"encoding/binary"
	"math"
	"strings"
	"testing"
)

func FuzzNumbersAreReadAsTheStandardLibraryReadsThem(f *testing.F) {
	for _, n := range []uint64{0, 1, 127, 128, 1 << 40, math.MaxUint64 - 1, math.MaxUint64} {
		f.Add(string(binary.AppendUvarint(nil, n)) + "rest")
	}
	for _, damaged := range []string{"", "\x80", strings.Repeat("\xff", 9) + "\x02", strings.Repeat("\x80", 10) + "\x00"} {
		f.Add(damaged)
	}
	f.Fuzz(func(t *testing.T, data string) {
		number, size := binary.Uvarint([]byte(data))
		signed, _ := binary.Varint([]byte(data))
		want := Reader{Damaged: true}
		if size > 0 {
			want = Reader{Rest: data[size:]}
		}
		a, b := Reader{Rest: data}, Reader{Rest: data}
		if gotNumber, gotSigned := a.Number(), b.Signed(); gotNumber != number || gotSigned != signed || a != want || b != want {
			t.Errorf("read %d and %d, leaving %+v and %+v; want %d and %d, leaving %+v", gotNumber, gotSigned, a, b, number, signed, want)
		}
	})
}

func TestATextThatIsCutShortDamagesTheReader(t *testing.T) {
	data := string(AppendText(AppendText(nil, "core"), []byte("vial")))
	r := Reader{Rest: data[:len(data)-1]}
	if first := r.Text(); first != "core" || r.Damaged {
		t.Errorf("read %q, leaving %+v", first, r)
	}
	if second := r.Text(); second != "" || r != (Reader{Damaged: true}) {
		t.Errorf("read %q, leaving %+v", second, r)
	}
}
