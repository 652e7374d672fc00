Option Explicit
Option Private Module

' What Python asks about a workbook's formulas and names, and the changes that it asks for.
' An address is Sheet!A1:B2, without quotes.

Private Const LongestArrayFormula As Long = 255

Public Function RangeAt(ByVal book As Workbook, ByVal addressText As String) As Range
    Dim mark As Long
    mark = InStrRev(addressText, "!")
    Set RangeAt = book.Worksheets(Left$(addressText, mark - 1)).Range(Mid$(addressText, mark + 1))
End Function

Public Function SheetNames(ByVal book As Workbook) As Variant
    Dim found() As Variant
    Dim position As Long
    ReDim found(1 To book.Worksheets.Count)
    For position = 1 To UBound(found)
        found(position) = book.Worksheets(position).Name
    Next position
    SheetNames = found
End Function

Public Function DefinedNames(ByVal book As Workbook) As Variant
    Dim found() As Variant
    Dim position As Long
    If book.Names.Count = 0 Then Exit Function
    ReDim found(1 To book.Names.Count, 1 To 2)
    For position = 1 To UBound(found, 1)
        found(position, 1) = book.Names(position).Name
        found(position, 2) = book.Names(position).RefersTo
    Next position
    DefinedNames = found
End Function

Public Function SheetFormulas(ByVal page As Worksheet) As Variant
    Dim used As Range
    Set used = page.UsedRange
    SheetFormulas = Array(used.Row, used.Column, FormulasOf(used))
End Function

' The cells that hold a formula's result, their kind, the formula and its first value.
Public Function PlaceOf(ByVal book As Workbook, ByVal addressText As String) As Variant
    Dim target As Object
    Dim block As Range
    Dim kind As String

    On Error GoTo Gone
    Set target = RangeAt(book, addressText)
    If Not target.HasFormula Then Exit Function
    Set block = target
    kind = "cell"
    If IsLegacyArray(target) Then
        Set block = target.CurrentArray
        kind = "array"
    ElseIf HasSpills(target) Then
        If target.HasSpill Then Set block = target.SpillingToRange
        kind = "spill"
    End If
    PlaceOf = Array(block.Row, block.Column, block.Rows.Count, block.Columns.Count, kind, _
        FormulasOf(target), block.Cells(1, 1).Value2)
Gone:
End Function

' The rows and columns of an expression, worked out in a cell beyond the used ones.
Public Function SizeOf(ByVal target As Range, ByVal expression As String) As Variant
    Dim used As Range, spare As Range
    Dim rowCount As Long

    On Error GoTo Unknown
    Set used = target.Worksheet.UsedRange
    Set spare = target.Worksheet.Cells(target.Row, used.Column + used.Columns.Count + 1)
    spare.FormulaArray = "=ROWS(" & expression & ")"
    rowCount = spare.Value2
    spare.FormulaArray = "=COLUMNS(" & expression & ")"
    SizeOf = Array(rowCount, CLng(spare.Value2))
    spare.Clear
    Exit Function
Unknown:
    Resume Tidy
Tidy:
    On Error Resume Next
    spare.Clear
End Function

' Makes the formula in the first cell an array over these cells, if they are free.
Public Function Resized(ByVal book As Workbook, ByVal addressText As String, ByVal formulaText As String) As Boolean
    Dim block As Range, before As Range

    On Error GoTo Refused
    Set block = RangeAt(book, addressText)
    If block.Worksheet.ProtectContents Or Len(formulaText) > LongestArrayFormula Then Exit Function
    Set before = block.Cells(1, 1)
    If before.HasArray Then Set before = before.CurrentArray
    With Application.WorksheetFunction
        If .CountA(block) > .CountA(Application.Intersect(block, before)) Then Exit Function
    End With

    before.ClearContents
    On Error Resume Next
    block.FormulaArray = formulaText
    Resized = Err.Number = 0
    If Err.Number <> 0 Then before.FormulaArray = formulaText
Refused:
End Function

Public Function IsLegacyArray(ByVal target As Object) As Boolean
    Dim spilled As Boolean
    On Error Resume Next
    spilled = target.HasSpill
    IsLegacyArray = target.HasArray And Not spilled
End Function

Public Function HasSpills(ByVal block As Object) As Boolean
    Dim probe As Variant
    On Error GoTo OldExcel
    probe = block.Cells(1, 1).Formula2
    HasSpills = True
OldExcel:
End Function

Public Function FormulasOf(ByVal block As Object) As Variant
    If HasSpills(block) Then
        FormulasOf = block.Formula2
    Else
        FormulasOf = block.Formula
    End If
End Function

' Text that only looks like a formula stays text, and an array formula is entered once, at its first cell.
Public Function Reentered(ByVal target As Object, ByVal formulaText As String) As String
    On Error GoTo Failed
    If Not target.HasFormula Then Exit Function
    If target.Worksheet.ProtectContents Then GoTo Failed
    If IsLegacyArray(target) Then
        If target.Address <> target.CurrentArray.Cells(1, 1).Address Then Exit Function
        target.CurrentArray.FormulaArray = formulaText
    ElseIf FormulaCell(target).Address <> target.Address Then
        Exit Function
    ElseIf HasSpills(target) Then
        target.Formula2 = formulaText
    Else
        target.Formula = formulaText
    End If
    Reentered = "entered"
    Exit Function
Failed:
    Reentered = "refused"
End Function
