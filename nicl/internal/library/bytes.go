package library

import (
	"bytes"
	"cmp"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"hash"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Bits and bytes",
		eval.Func{
			Name: "HASH", Params: params(anyValue("data"), aText("algorithm")), Returns: eval.Text,
			Summary:  "The digest of a text (as UTF-8) or of a list of bytes, in hexadecimal. The algorithm is `md5`, `sha1`, `sha256` or `sha512`.",
			Examples: examples("HASH('abc', 'md5')", `"900150983cd24fb0d6963f7d28e17f72"`),
			Prepare: parsing(1, choice("algorithm", hashes), ofBytes(func(data []byte, newHash func() hash.Hash) (value.Value, error) {
				digest := newHash()
				digest.Write(data)
				return value.Text(hex.EncodeToString(digest.Sum(nil))), nil
			})),
		},
		eval.Func{
			Name: "ENCODE", Params: params(anyValue("data"), aText("encoding")), Returns: eval.Text,
			Summary:  "A text (as UTF-8) or a list of bytes, written as `base64`, `hex` or `bits` (the lowest bit of each byte first).",
			Examples: examples("ENCODE('Hi', 'base64')", `"SGk="`, "ENCODE((1, 255), 'hex')", `"01ff"`),
			Prepare: parsing(1, choice("encoding", byteCodes), ofBytes(func(data []byte, code byteCode) (value.Value, error) {
				return value.Text(code.encode(data)), nil
			})),
		},
		eval.Func{
			Name: "DECODE", Params: params(aText("text"), aText("encoding")), Returns: eval.List,
			Summary:  "The bytes that `ENCODE` wrote, as a list of numbers from 0 to 255. `FROM_BYTES` makes them text.",
			Examples: examples("DECODE('01ff', 'hex')", "[1,255]", "['SGk='][DECODE('base64')][FROM_BYTES('UTF-8')]", `"Hi"`),
			Prepare: parsing(1, choice("encoding", byteCodes), func(c eval.Call, code byteCode) (value.Value, error) {
				data, err := code.decode(strings.TrimSpace(c.Text(0)))
				if err != nil {
					return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "written as " + c.Text(1)}
				}
				return byteList(c, data)
			}),
		},
		eval.Func{
			Name: "TO_BYTES", Params: params(aText("text"), aText("charset")), Returns: eval.List,
			Summary:  "The bytes of a text in a character set such as `UTF-8`, `ISO-8859-1` or `windows-1252`. A character that the set lacks fails.",
			Examples: examples("TO_BYTES('é', 'UTF-8')", "[195,169]"),
			Prepare:  parsing(1, charset, toBytes),
		},
		eval.Func{
			Name: "FROM_BYTES", Params: params(aList("bytes"), aText("charset")), Returns: eval.Text,
			Summary:  "The text that the bytes spell in a character set. Bytes that spell none fail.",
			Examples: examples("['Ã©'][TO_BYTES('windows-1252')][FROM_BYTES('UTF-8')]", `"é"`),
			Prepare:  parsing(1, charset, ofBytes(fromBytes)),
		},
		eval.Func{
			Name: "TO_PACKED_DECIMAL", Params: params(anInteger("number")), Returns: eval.List,
			Summary:  "The bytes of a whole number as a packed decimal: two digits a byte, and the sign last.",
			Examples: examples("TO_PACKED_DECIMAL(-123)", "[18,61]"),
			Run:      toPackedDecimal,
		},
		eval.Func{
			Name: "FROM_PACKED_DECIMAL", Params: params(aList("bytes")), Returns: eval.Integer,
			Summary:  "The whole number that the bytes of a packed decimal hold.",
			Examples: examples("['123d'][DECODE('hex')][FROM_PACKED_DECIMAL]", "-123"),
			Run:      fromPackedDecimal,
		},
	)
}

var hashes = map[string]func() hash.Hash{"md5": md5.New, "sha1": sha1.New, "sha256": sha256.New, "sha512": sha512.New}

// A byteCode is a way to write bytes as text.
type byteCode struct {
	encode func([]byte) string
	decode func(string) ([]byte, error)
}

var byteCodes = map[string]byteCode{
	"hex":  {hex.EncodeToString, hex.DecodeString},
	"bits": {encodeBits, decodeBits},
	"base64": {base64.StdEncoding.EncodeToString, func(text string) ([]byte, error) {
		return base64.RawStdEncoding.DecodeString(strings.TrimRight(text, "="))
	}},
}

func encodeBits(data []byte) string {
	text := make([]byte, 8*len(data))
	for i := range text {
		text[i] = '0' + data[i/8]>>(i%8)&1
	}
	return string(text)
}

func decodeBits(text string) ([]byte, error) {
	data := make([]byte, (len(text)+7)/8)
	for i := range len(text) {
		if text[i] != '0' && text[i] != '1' {
			return nil, strconv.ErrSyntax
		}
		data[i/8] |= (text[i] - '0') << (i % 8)
	}
	return data, nil
}

// ofBytes hands run the first argument as bytes.
func ofBytes[T any](run func([]byte, T) (value.Value, error)) func(eval.Call, T) (value.Value, error) {
	return func(c eval.Call, option T) (value.Value, error) {
		if c.Args[0].IsVoid() {
			return value.Void, nil
		}
		data, err := bytesOf(c)
		if err != nil {
			return value.Void, err
		}
		return run(data, option)
	}
}

func bytesOf(c eval.Call) ([]byte, error) {
	if !c.Args[0].IsSequence() {
		text, err := eval.Text.Convert(c.Args[0])
		if err = cmp.Or(err, c.Spend(text.Weight())); err != nil {
			return nil, err
		}
		return []byte(text.String()), nil
	}
	data := make([]byte, len(c.Args[0].Items()))
	for i, item := range c.Args[0].Items() {
		n, ok := item.Int64()
		if !ok || n < 0 || n > math.MaxUint8 {
			return nil, &value.Mismatch{Value: item, Wanted: "a byte, from 0 to 255"}
		}
		data[i] = byte(n)
	}
	return data, nil
}

func byteList(c eval.Call, data []byte) (value.Value, error) {
	if err := c.Afford(len(data), value.ItemWeight); err != nil {
		return value.Void, err
	}
	items := make([]value.Value, len(data))
	for i, b := range data {
		items[i] = value.Int(int(b))
	}
	return value.List(items), nil
}

func charset(name string) (encoding.Encoding, error) {
	if set, err := ianaindex.IANA.Encoding(name); err == nil && set != nil {
		return set, nil
	}
	return nil, &value.Mismatch{Value: value.Text(name), Wanted: "a character set, such as 'UTF-8' or 'windows-1252'"}
}

func toBytes(c eval.Call, set encoding.Encoding) (value.Value, error) {
	if err := c.Spend(len(c.Text(0))); err != nil {
		return value.Void, err
	}
	data, err := set.NewEncoder().Bytes([]byte(c.Text(0)))
	if err != nil {
		return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "text that " + c.Text(1) + " can hold"}
	}
	return byteList(c, data)
}

func fromBytes(data []byte, set encoding.Encoding) (value.Value, error) {
	text, err := set.NewDecoder().Bytes(data)
	// A decoder writes U+FFFD for what it cannot read, which is right only if the bytes said so.
	if err == nil && bytes.ContainsRune(text, utf8.RuneError) {
		if again, _ := set.NewEncoder().Bytes(text); !bytes.Equal(again, data) {
			err = encoding.ErrInvalidUTF8
		}
	}
	if err != nil {
		return value.Void, errors.New("the bytes are not text in that character set")
	}
	return value.Text(string(text)), nil
}

func toPackedDecimal(c eval.Call) (value.Value, error) {
	digits, negative := strings.CutPrefix(strconv.FormatInt(c.Int64(0), 10), "-")
	sign := "c"
	if negative {
		sign = "d"
	}
	data, err := hex.DecodeString(strings.Repeat("0", 1-len(digits)%2) + digits + sign)
	if err != nil {
		return value.Void, err
	}
	return byteList(c, data)
}

func fromPackedDecimal(c eval.Call) (value.Value, error) {
	data, err := bytesOf(c)
	if err != nil || len(data) == 0 {
		return value.Void, err
	}
	nibbles := hex.EncodeToString(data)
	digits, sign := nibbles[:len(nibbles)-1], nibbles[len(nibbles)-1]
	if sign < 'a' || strings.ContainsAny(digits, "abcdef") {
		return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "a packed decimal"}
	}
	if sign == 'b' || sign == 'd' {
		digits = "-" + digits
	}
	return value.ParseNumber(digits)
}
