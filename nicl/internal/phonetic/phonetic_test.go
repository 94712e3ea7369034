package phonetic

import "testing"

func checkCodes(t *testing.T, code func(string) string, want map[string]string) {
	t.Helper()
	for word, want := range want {
		if got := code(word); got != want {
			t.Errorf("code of %q is %q, want %q", word, got, want)
		}
	}
}

func TestSoundex(t *testing.T) {
	checkCodes(t, Soundex, map[string]string{
		"Robert": "R163", "Rupert": "R163", "Ashcraft": "A261", "Tymczak": "T522", "Pfister": "P236",
		"Honeyman": "H555", "Lee": "L000", "O'Hara": "O600", "12": "",
	})
}

func TestMetaphone(t *testing.T) {
	checkCodes(t, Metaphone, map[string]string{
		"Smith": "SM0", "Knight": "NT", "White": "WT", "Xavier": "SFR", "school": "SKL", "science": "SNS",
		"judge": "JJ", "thumb": "0M", "nation": "NXN", "Philip": "FLP", "watch": "WX", "quick": "KK",
		"sign": "SN", "ghost": "KST", "Aeon": "EN", "fox": "FKS", "accept": "AKSPT", "y": "Y", "12": "",
	})
}

func TestNYSIIS(t *testing.T) {
	checkCodes(t, NYSIIS, map[string]string{
		"Bishop": "BASAP", "Carlson": "CARLSAN", "Knight": "NAGT", "MacIntosh": "MCANT", "Phillipson": "FALAPSAN",
		"Schmidt": "SNAD", "Brown": "BRAN", "Stevens": "STAFAN", "Mackenzie": "MCANSY", "Wheeler": "WALAR",
		"Larsay": "LARSY", "As": "A", "12": "",
	})
}
