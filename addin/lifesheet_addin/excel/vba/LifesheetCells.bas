Option Explicit
Option Private Module

' What the worksheet functions share: arguments to Python, and its answer back as cell values.

Private Declare PtrSafe Function FindWindowExA Lib "user32" (ByVal ParentWindow As LongPtr, _
    ByVal AfterWindow As LongPtr, ByVal ClassName As String, ByVal NoTitle As LongPtr) As LongPtr
Private Declare PtrSafe Function IsWindowVisible Lib "user32" (ByVal WindowHandle As LongPtr) As Long

Private Const LongestTextInArray As Long = 255
Private Const WizardBoxes As Long = 5
Private Const DeepestCause As Long = 8
Private Const ArrayMark As String = "#N/A in "

Public TableWasReturned As Boolean
Private theServer As LifesheetServer

Public Function PythonServer() As LifesheetServer
    If theServer Is Nothing Then Set theServer = New LifesheetServer
    Set PythonServer = theServer
End Function

Public Function LifesheetResult(ByVal functionName As String, ByRef given As Variant) As Variant
    Dim plain() As Variant
    Dim answer As Variant
    Dim position As Long

    On Error GoTo Failed
    If WizardIsOpen() Then
        LifesheetResult = CVErr(xlErrNA)
        Exit Function
    End If

    ReDim plain(0 To UBound(given))
    For position = 0 To UBound(given)
        If IsObject(given(position)) Then
            plain(position) = ValuesOf(given(position))
        Else
            plain(position) = given(position)
        End If
    Next position
    answer = PythonServer.Ask("calculate", Array(functionName, CallingCells(), plain))
    Do While answer(UBound(answer, 1), 0) = "wait"
        answer = PythonServer.Ask("resume", Array(0))
    Loop
    LifesheetResult = AsCells(answer)
    Exit Function

Failed:
    LifesheetResult = CVErr(xlErrValue)
End Function

Public Function LifesheetReasons(ByRef given As Variant) As Variant
    Dim block As Range
    Dim reasons() As Variant
    Dim down As Long, across As Long

    On Error GoTo Failed
    If Not IsObject(given) Then
        LifesheetReasons = "Give LIFESHEET_WHY a reference to the cell that shows the error."
        Exit Function
    End If

    Set block = UsedPart(given)
    If block.Rows.Count = 1 And block.Columns.Count = 1 Then
        LifesheetReasons = ReasonFor(block, 0)
        Exit Function
    End If
    ReDim reasons(1 To block.Rows.Count, 1 To block.Columns.Count)
    For down = 1 To UBound(reasons, 1)
        For across = 1 To UBound(reasons, 2)
            reasons(down, across) = Left$(ReasonFor(block.Cells(down, across), 0), LongestTextInArray)
        Next across
    Next down
    LifesheetReasons = reasons
    Exit Function

Failed:
    LifesheetReasons = Err.Description
End Function

' What Python needs to find the calls behind a cell.
Public Function CellFacts(ByVal target As Range) As Variant
    Dim origin As Range
    Set origin = FormulaCell(target)
    CellFacts = Array(SheetKey(target), target.Row, target.Column, origin.Row, origin.Column, _
        origin.Formula, target.Value2, target.Address(False, False), CannotSpill(origin))
End Function

' The cell itself, or the one whose formula spills into it. Before 2021, Excel has no spills.
Public Function FormulaCell(ByVal target As Object) As Range
    Dim spilled As Boolean
    Set FormulaCell = target
    On Error Resume Next
    spilled = target.HasSpill
    If spilled Then Set FormulaCell = target.SpillParent
End Function

Private Function CannotSpill(ByVal block As Range) As Boolean
    CannotSpill = IsLegacyArray(block.Cells(1, 1)) Or Not HasSpills(block)
End Function

Private Function ReasonFor(ByVal target As Range, ByVal depth As Long) As String
    Dim facts As Variant, answer As Variant, leads As Variant
    Dim source As Range
    Dim position As Long

    If Not FormulaCell(target).HasFormula And Not IsError(target.Value2) Then Exit Function
    facts = CellFacts(target)
    answer = PythonServer.Ask("why", facts)
    ReasonFor = answer(0, 0)
    If Not IsError(target.Value2) Or depth = DeepestCause Then Exit Function

    leads = PythonServer.Ask("leads", facts)
    For position = 1 To UBound(leads, 1) - 1
        If leads(position, 0) = "name" Then
            If IsDefined(target.Worksheet, leads(position, 1)) Then
                ReasonFor = leads(position, 2)
                Exit Function
            End If
        Else
            Set source = FirstError(target.Worksheet, leads(position, 1), leads(position, 2))
            If Not source Is Nothing Then
                ' Only a cell that calls Lifesheet has leads of its own.
                If UBound(PythonServer.Ask("leads", CellFacts(source)), 1) > 1 Then
                    ReasonFor = source.Worksheet.Name & "!" & source.Address(False, False) & ": " & _
                        ReasonFor(source, depth + 1)
                End If
                Exit Function
            End If
        End If
    Next position
End Function

Private Function IsDefined(ByVal page As Worksheet, ByVal nameText As String) As Boolean
    On Error Resume Next
    IsDefined = Len(page.Parent.Names(nameText).RefersTo) > 0
    IsDefined = Len(page.Names(nameText).RefersTo) > 0
End Function

Private Function Referred(ByVal page As Worksheet, ByVal referenceText As String) As Range
    Dim mark As Long
    Dim sheetName As String

    On Error Resume Next
    mark = InStrRev(referenceText, "!")
    If mark > 0 Then
        sheetName = Left$(referenceText, mark - 1)
        If Left$(sheetName, 1) = "'" Then sheetName = Replace(Mid$(sheetName, 2, mark - 3), "''", "'")
        Set Referred = page.Parent.Worksheets(sheetName).Range(Mid$(referenceText, mark + 1))
    Else
        Set Referred = page.Parent.Names(referenceText).RefersToRange
        Set Referred = page.Range(referenceText)
    End If
End Function

' In that row of a reference if it has so many, and otherwise in any. Nothing if there is none.
Private Function FirstError(ByVal page As Worksheet, ByVal referenceText As String, ByVal rowNumber As Long) As Range
    Dim block As Range, target As Range

    On Error GoTo NoReference
    Set block = UsedPart(Referred(page, referenceText))
    If rowNumber > 0 And rowNumber <= block.Rows.Count Then Set block = block.Rows(rowNumber)
    For Each target In block.Cells
        If IsError(target.Value2) Then
            Set FirstError = target
            Exit Function
        End If
    Next target
NoReference:
End Function

' Value2, because Value would round a cell formatted as currency to four decimals.
Private Function ValuesOf(ByVal block As Range) As Variant
    Dim found As Variant
    Dim corner As Range
    Dim lastRow As Long, lastColumn As Long

    If block.Areas.Count > 1 Then
        ValuesOf = CVErr(xlErrRef)
        Exit Function
    End If
    found = UsedPart(block).Value2
    If IsArray(found) Then
        lastRow = UBound(found, 1)
        lastColumn = UBound(found, 2)
        ' An #N/A that ends an array goes as that array's formula, from which Python knows if it is padding.
        If IsError(found(lastRow, lastColumn)) Then
            If CStr(found(lastRow, lastColumn)) = CStr(CVErr(xlErrNA)) Then
                Set corner = block.Cells(lastRow, lastColumn)
                If IsLegacyArray(corner) Then found(lastRow, lastColumn) = ArrayMark & corner.Formula
            End If
        End If
    End If
    ValuesOf = found
End Function

' Whole columns end at the sheet's last used row.
Private Function UsedPart(ByVal block As Range) As Range
    Dim used As Range
    Set UsedPart = block
    If block.Rows.Count = block.Worksheet.Rows.Count Then
        Set used = block.Worksheet.UsedRange
        Set UsedPart = block.Resize(used.Row + used.Rows.Count - 1, block.Columns.Count)
    End If
End Function

Private Function CallingCells() As Variant
    Dim block As Range
    Dim fixedFormula As String
    If TypeName(Application.Caller) = "Range" Then
        Set block = Application.Caller
        If CannotSpill(block) Then
            fixedFormula = block.Cells(1, 1).Formula
            TableWasReturned = True
        End If
        CallingCells = Array(SheetKey(block), block.Row, block.Column, block.Rows.Count, _
            block.Columns.Count, block.Worksheet.Parent.Date1904, fixedFormula)
    ElseIf Application.ActiveWorkbook Is Nothing Then
        CallingCells = Array("", 0, 0, 0, 0, False)
    Else
        CallingCells = Array("", 0, 0, 0, 0, Application.ActiveWorkbook.Date1904)
    End If
End Function

Private Function SheetKey(ByVal block As Range) As String
    SheetKey = "[" & block.Worksheet.Parent.Name & "]" & block.Worksheet.Name
End Function

Private Function AsCells(ByRef answer As Variant) As Variant
    Dim shown() As Variant
    Dim down As Long, across As Long

    ReDim shown(1 To UBound(answer, 1), 1 To UBound(answer, 2) + 1)
    For down = 1 To UBound(shown, 1)
        For across = 1 To UBound(shown, 2)
            Select Case VarType(answer(down - 1, across - 1))
                Case vbNull, vbEmpty
                    shown(down, across) = CVErr(xlErrValue)
                Case vbString
                    ' One longer text would turn the whole array into #VALUE!.
                    shown(down, across) = Left$(answer(down - 1, across - 1), LongestTextInArray)
                Case Else
                    shown(down, across) = answer(down - 1, across - 1)
            End Select
        Next across
    Next down

    If UBound(shown, 1) = 1 And UBound(shown, 2) = 1 Then
        AsCells = shown(1, 1)
    Else
        TableWasReturned = True
        AsCells = shown
    End If
End Function

' The usual sign, a disabled toolbar, is also there while a workbook opens and during Replace All.
' So the wizard's own window must be showing too: the only dialog of its class with five edit boxes.
Private Function WizardIsOpen() As Boolean
    Dim dialogWindow As LongPtr

    On Error GoTo Unknown
    If Application.CommandBars("Standard").Controls(1).Enabled Then Exit Function
    Do
        dialogWindow = FindWindowExA(0, dialogWindow, "bosa_sdm_XL9", 0)
        If dialogWindow = 0 Then Exit Function
    Loop Until IsWindowVisible(dialogWindow) <> 0 And EditBoxesIn(dialogWindow) = WizardBoxes
    WizardIsOpen = True
Unknown:
End Function

Private Function EditBoxesIn(ByVal dialogWindow As LongPtr) As Long
    Dim editBox As LongPtr
    Dim found As Long
    Do
        editBox = FindWindowExA(dialogWindow, editBox, "EDTBX", 0)
        If editBox = 0 Then Exit Do
        found = found + 1
    Loop
    EditBoxesIn = found
End Function
