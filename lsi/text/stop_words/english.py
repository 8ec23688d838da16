"""English words that carry grammar and no topic."""

# Function words only. The common lists also hold words such as "system", "fire" and "interest",
# which people do search for; the weighting already discounts whatever a collection overuses.
_FUNCTION_WORDS = """
    a about above across after afterwards again against all almost along already also although
    always am among amongst an and another any anybody anyhow anyone anything anyway anywhere are
    around as at be became because become becomes becoming been before behind being below beside
    besides between beyond both but by can cannot could did do does doing done down during each
    e.g eg either else elsewhere enough etc even ever every everybody everyone everything
    everywhere except few for from further had has have having he hence her here hereby herein
    hers herself him himself his how however i i.e ie if in indeed into is it its itself just least
    less many may me meanwhile might more moreover most mostly much must my myself namely neither
    never nevertheless no nobody none nor not nothing now nowhere of off often on once one only
    onto or other others otherwise ought our ours ourselves out over own per perhaps quite rather
    same seem seemed seeming seems several shall she should since so some somebody somehow someone
    something sometimes somewhat somewhere still such than that the their theirs them themselves
    then thence there thereafter thereby therefore therein thereof these they this those though
    through throughout thus to together too toward towards under unless until up upon us very via
    was we were what whatever when whence whenever where whereas whereby wherein wherever whether
    which whichever while who whoever whom whose why will with within without would yet you your
    yours yourself yourselves
"""
# None ends in 's, which is stripped from a word before this list is consulted.
_CONTRACTIONS = """
    aren't can't couldn't didn't doesn't don't hadn't hasn't haven't isn't mightn't mustn't
    oughtn't shan't shouldn't wasn't weren't won't wouldn't
    i'm how're there're they're we're what're where're who're you're
    could've i've might've must've should've there've they've we've what've who've would've you've
    he'll i'll it'll she'll that'll there'll they'll this'll we'll what'll who'll you'll
    he'd how'd i'd it'd she'd that'd there'd they'd we'd what'd where'd who'd why'd you'd
"""
ENGLISH = (*_FUNCTION_WORDS.split(), *_CONTRACTIONS.split())
