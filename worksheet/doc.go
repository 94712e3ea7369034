// Package worksheet compiles and lints a workbook, and turns inputs into
// outcomes. It knows no server.
//
// [Load] reads a workbook's folder. [Worksheet.Rows] splits an [Input] into
// rows, and [Settle] evaluates rows of any tables together, against the samples
// that other rows have made. Evaluation is pure: the same input, workbook and
// samples give the same [Outcome]. A loaded workbook is immutable, and safe for
// concurrent use.
package worksheet
