package tabular

import (
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/niclstream/niclstream/internal/option"
)

const blockSize = 64 << 10

// textFile is a text file whose encoding is known, to be read any number of times.
type textFile struct {
	file     *io.SectionReader // without its byte-order mark
	encoding encoding.Encoding // nil for UTF-8
	guessed  bool              // it is Windows-1252 only for not being UTF-8
}

// textStream is one reading of a textFile, as UTF-8.
type textStream struct {
	io.Reader
	raw *io.SectionReader
}

func (t textFile) open() textStream {
	raw := io.NewSectionReader(t.file, 0, t.file.Size())
	if t.encoding == nil {
		return textStream{raw, raw}
	}
	return textStream{t.encoding.NewDecoder().Reader(raw), raw}
}

func (s textStream) progress() float64 {
	offset, _ := s.raw.Seek(0, io.SeekCurrent) // asking for the position can't fail
	return float64(offset) / float64(max(s.raw.Size(), 1))
}

// Text returns a text file's content as UTF-8, finding its encoding as
// [NewReader] does.
func Text(name string, src io.ReaderAt, size int64, opts Options) (io.Reader, error) {
	text, err := openText(io.NewSectionReader(src, 0, size), opts.Encoding)
	if err != nil {
		return nil, named(name, err)
	}
	return text.open().Reader, nil
}

func readHead(file io.ReaderAt) ([]byte, error) {
	head := make([]byte, 512)
	n, err := file.ReadAt(head, 0)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head[:n], err
}

func openText(file *io.SectionReader, encodingName string) (textFile, error) {
	head, err := readHead(file)
	if err != nil {
		return textFile{}, err
	}
	enc, markSize := byteOrderMark(head)
	text := textFile{file: io.NewSectionReader(file, markSize, file.Size()-markSize), encoding: enc}
	switch {
	case markSize > 0:
	case encodingName != "":
		if text.encoding, err = htmlindex.Get(encodingName); err != nil {
			return text, advise(0, "unknown encoding %q; %v takes names such as utf-8, windows-1252, macintosh and shift_jis", encodingName, option.Encoding)
		}
		if text.encoding == unicode.UTF8 {
			text.encoding = nil
		}
	default:
		if text.encoding = unmarkedUTF16(head); text.encoding == nil {
			return text.detect()
		}
	}
	return text, text.verify()
}

func byteOrderMark(head []byte) (encoding.Encoding, int64) {
	for _, known := range []struct {
		mark     string
		encoding encoding.Encoding
	}{
		{"\xef\xbb\xbf", nil},
		{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	} {
		if bytes.HasPrefix(head, []byte(known.mark)) {
			return known.encoding, int64(len(known.mark))
		}
	}
	return nil, 0
}

// unmarkedUTF16 knows UTF-16 by the zero byte that each ASCII character has.
func unmarkedUTF16(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch most := len(head) / 4; {
	case zeros[1] > most && zeros[0] <= most/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > most && zeros[1] <= most/8:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// detect chooses between UTF-8 and Windows-1252. It looks at the whole file,
// since the one byte that tells them apart may be the last.
func (t textFile) detect() (textFile, error) {
	invalid, err := t.find(firstInvalid)
	if err != nil || invalid < 0 {
		return t, err
	}
	if foreign, err := t.find(firstNotWestern); err != nil {
		return t, err
	} else if foreign >= 0 {
		return t, advise(t.lineAt(foreign), "the text is neither UTF-8 nor Windows-1252; save the file as CSV UTF-8, or name its encoding with %v", option.Encoding)
	}
	if multibyte, err := t.find(firstMultibyte); err != nil {
		return t, err
	} else if multibyte >= 0 {
		return t, advise(t.lineAt(invalid), "this line is not UTF-8, though line %d is; retype its special characters, or name the file's encoding with %v", t.lineAt(multibyte), option.Encoding)
	}
	t.encoding, t.guessed = charmap.Windows1252, true
	return t, nil
}

// verify refuses bytes that the file's declared encoding does not have.
func (t textFile) verify() error {
	search := firstInvalid
	if t.encoding != nil {
		// Decoders put U+FFFD for what they can't read.
		search = func(block []byte) int { return bytes.IndexRune(block, utf8.RuneError) }
	}
	offset, err := t.find(search)
	if err != nil || offset < 0 {
		return err
	}
	return fault(t.lineAt(offset), "this line has a character that the file's encoding lacks; retype it, or save the file as CSV UTF-8")
}

// find returns the offset of search's first hit in the text, or -1. No block
// ends within a UTF-8 character.
func (t textFile) find(search func(block []byte) int) (int64, error) {
	stream, buf := t.open(), make([]byte, blockSize)
	offset, held := int64(0), 0
	for {
		n, err := io.ReadFull(stream, buf[held:])
		last := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		if err != nil && !last {
			return 0, err
		}
		end := held + n
		for back := 1; !last && back < utf8.UTFMax; back++ {
			if buf[len(buf)-back] >= 0xc0 {
				end = len(buf) - back
				break
			}
		}
		if i := search(buf[:end]); i >= 0 {
			return offset + int64(i), nil
		}
		if last {
			return -1, nil
		}
		offset += int64(end)
		held = copy(buf, buf[end:])
	}
}

// lineAt returns the line of the text that holds offset.
func (t textFile) lineAt(offset int64) int {
	stream, buf := io.LimitReader(t.open(), offset), make([]byte, blockSize)
	feeds, returns := 0, 0
	for {
		n, err := stream.Read(buf)
		feeds += bytes.Count(buf[:n], []byte{'\n'})
		returns += bytes.Count(buf[:n], []byte{'\r'})
		if err != nil {
			return 1 + max(feeds, returns)
		}
	}
}

func firstInvalid(block []byte) int {
	if utf8.Valid(block) {
		return -1
	}
	return firstRune(block, func(r rune, size int) bool { return r == utf8.RuneError && size == 1 })
}

func firstMultibyte(block []byte) int {
	return firstRune(block, func(_ rune, size int) bool { return size > 1 })
}

func firstRune(block []byte, match func(r rune, size int) bool) int {
	for i := 0; i < len(block); {
		r, size := utf8.DecodeRune(block[i:])
		if match(r, size) {
			return i
		}
		i += size
	}
	return -1
}

// firstNotWestern finds what Windows-1252 text would not hold: a byte that it
// leaves undefined, a run of special characters as other alphabets have, or
// Mac Roman's accented vowels, which would be capitals and signs within a word.
func firstNotWestern(block []byte) int {
	run := 0
	for i := 0; i < len(block); i++ {
		c := block[i]
		if c < utf8.RuneSelf {
			run = 0
			continue
		}
		if _, size := utf8.DecodeRune(block[i:]); size > 1 {
			i += size - 1
			continue
		}
		if c != 0xa0 && (i == 0 || block[i-1] != c) {
			run++
		}
		undefined := charmap.Windows1252.DecodeByte(c) == utf8.RuneError
		macVowel := i > 0 && block[i-1]-'a' < 26 && bytes.IndexByte([]byte("\x87\x88\x8a\x8c\x8e\x9f"), c) >= 0
		if run >= 4 || undefined || macVowel {
			return i
		}
	}
	return -1
}
