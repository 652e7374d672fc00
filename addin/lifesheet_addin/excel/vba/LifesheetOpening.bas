Option Explicit
Option Private Module

' Excel ties a function to an add-in by a link, which files from Lifesheet and from Calc lack, and which
' in a colleague's file leads to another folder. This is found out without starting Python.

Private Const MostFormulasRead As Long = 5000

Public Function NeedsRepair(ByVal book As Workbook) As Boolean
    Dim sources As Variant
    Dim page As Worksheet
    Dim position As Long

    On Error GoTo Unknown
    sources = book.LinkSources(xlExcelLinks)
    If IsArray(sources) Then
        For position = LBound(sources) To UBound(sources)
            If LCase$(sources(position)) Like "*lifesheet.xlam" Then
                NeedsRepair = LCase$(sources(position)) Like "*[\/]lifesheet.xlam" And _
                    LCase$(sources(position)) <> LCase$(ThisWorkbook.FullName)
                Exit Function
            End If
        Next position
    End If
    For Each page In book.Worksheets
        If CallsLifesheet(page, IsFromLifesheet(book)) Then
            NeedsRepair = True
            Exit Function
        End If
    Next page
Unknown:
End Function

Private Function IsFromLifesheet(ByVal book As Object) As Boolean
    On Error Resume Next
    IsFromLifesheet = Len(book.CustomDocumentProperties("Lifesheet format").Value) > 0
End Function

' Lifesheet's own files show stored values. In any other, only formulas that show an error are read.
Private Function CallsLifesheet(ByVal page As Worksheet, ByVal everyFormula As Boolean) As Boolean
    Dim found As Range, target As Range
    Dim known As Variant
    Dim formulaText As String
    Dim position As Long, formulasRead As Long

    On Error GoTo NoFormulas
    If everyFormula Then
        Set found = page.UsedRange.SpecialCells(xlCellTypeFormulas)
    Else
        Set found = page.UsedRange.SpecialCells(xlCellTypeFormulas, xlErrors)
    End If
    known = LifesheetFunctionNames()
    For Each target In found.Cells
        formulaText = UCase$(target.Formula)
        For position = 0 To UBound(known)
            If InStr(formulaText, known(position) & "(") > 0 Then
                CallsLifesheet = formulaText Like "*[!A-Z0-9_]" & known(position) & "(*"
                If CallsLifesheet Then Exit Function
            End If
        Next position
        formulasRead = formulasRead + 1
        If formulasRead = MostFormulasRead Then Exit Function
    Next target
NoFormulas:
End Function

Private Function LifesheetFunctionNames() As Variant
    LifesheetFunctionNames = Array(FUNCTION_NAMES)
End Function
