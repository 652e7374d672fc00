"""The Lifesheet tab, as customUI markup ([MS-CUSTOMUI2])."""

from xml.etree.ElementTree import Element, SubElement, tostring

from lifesheet_addin.spreadsheet.menu import GROUPS, Button

_NAMESPACE = "http://schemas.microsoft.com/office/2009/07/customui"


def ribbon_xml() -> str:
    root = Element("customUI", xmlns=_NAMESPACE)
    tabs = SubElement(SubElement(root, "ribbon"), "tabs")
    tab = SubElement(tabs, "tab", id="LifesheetTab", label="Lifesheet", keytip="LS")
    for label, buttons in GROUPS.items():
        group = SubElement(tab, "group", id=f"Lifesheet{label}", label=label)
        for button in buttons:
            control = _control(group, button, size="large", keytip=button.key)
            for choice in button.choices:
                _control(control, choice)
    return tostring(root, encoding="unicode")


def _control(parent: Element, button: Button, **more: str) -> Element:
    look = {"label": button.label, "imageMso": button.icon, "screentip": button.label, "supertip": button.tip}
    action = {} if button.choices else {"tag": button.command, "onAction": "LifesheetButton"}
    kind = "menu" if button.choices else "button"
    return SubElement(parent, kind, {"id": f"lifesheet_{button.command}"} | look | action | more)
