"""The browser app: from a question and a meter export to an answer. It calls only the public API.

questions   what can be asked, with an example and the fields in sight
draft       a question's values as the user has typed them, and what is wrong with them
fields      an input for one scenario key, made from the key's description
files       an upload, and what was understood of it
form        the groups of fields, the trips, the vehicles, and all further settings
work        a study in the background, and its outcome
results     an outcome on the page
page        one browser tab
"""
