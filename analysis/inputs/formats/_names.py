"""The names of the species that Europe's trawl surveys most often catch, by WoRMS AphiaID and ITIS serial number."""

from collections.abc import Mapping

import pandas as pd

_SPECIES = """
126436 164712 Gadus morhua: cod
126437 164744 Melanogrammus aeglefinus: haddock
126438 164758 Merlangius merlangus: whiting
126439 164774 Micromesistius poutassou: blue whiting
126440 164728 Pollachius pollachius: pollack
126441 164727 Pollachius virens: saithe
126444 164756 Trisopterus esmarkii: Norway pout
126445 164755 Trisopterus luscus: bib
126446 164754 Trisopterus minutus: poor cod
126447 164740 Brosme brosme: tusk
126450 164748 Enchelyopus cimbrius: fourbeard rockling
126461 164760 Molva molva: ling
126484 164795 Merluccius merluccius: hake
126417 161722 Clupea harengus: herring
126421 161813 Sardina pilchardus: sardine
126425 161789 Sprattus sprattus: sprat
126426 161831 Engraulis encrasicolus: anchovy
127023 172414 Scomber scombrus: mackerel
126822 168588 Trachurus trachurus: horse mackerel
127143 172902 Pleuronectes platessa: plaice
127141 172894 Platichthys flesus: flounder
127139 172881 Limanda limanda: dab
127140 172888 Microstomus kitt: lemon sole
127136 172873 Glyptocephalus cynoglossus: witch
127137 172877 Hippoglossoides platessoides: long rough dab
127138 172933 Hippoglossus hippoglossus: halibut
127146 172835 Lepidorhombus whiffiagonis: megrim
127145 172834 Lepidorhombus boscii: four-spot megrim
127149 616195 Scophthalmus maximus: turbot
127150 172749 Scophthalmus rhombus: brill
127160 173001 Solea solea: sole
127153 173021 Buglossidium luteum: solenette
127126 172805 Arnoglossus laterna: scaldfish
126555 164501 Lophius piscatorius: white anglerfish
126554 - Lophius budegassa: black-bellied anglerfish
150637 167044 Eutrigla gurnardus: grey gurnard
127262 167039 Chelidonichthys lucerna: tub gurnard
126986 169418 Mullus surmuletus: striped red mullet
126975 170317 Dicentrarchus labrax: sea bass
127427 166287 Zeus faber: John Dory
127419 - Capros aper: boarfish
126758 171341 Anarhichas lupus: wolffish
127214 167612 Cyclopterus lumpus: lumpfish
126792 171698 Callionymus lyra: dragonet
126715 162064 Argentina silus: greater argentine
126716 162071 Argentina sphyraena: lesser argentine
126735 162035 Mallotus villosus: capelin
126736 162039 Osmerus eperlanus: smelt
126751 171677 Ammodytes marinus: Raitt's sandeel
126756 171682 Hyperoplus lanceolatus: greater sandeel
126281 161128 Anguilla anguilla: eel
127123 165324 Zoarces viviparus: eelpout
127203 167318 Myoxocephalus scorpius: shorthorn sculpin
127251 166787 Helicolenus dactylopterus: bluemouth
127255 166779 Sebastes viviparus: Norway redfish
105814 - Scyliorhinus canicula: lesser spotted dogfish
105923 160617 Squalus acanthias: spurdog
105865 564149 Amblyraja radiata: starry ray
105883 160901 Raja clavata: thornback ray
105887 - Raja montagui: spotted ray
105876 - Leucoraja naevus: cuckoo ray
107254 97317 Nephrops norvegicus: Norway lobster
107276 - Cancer pagurus: edible crab
107649 96967 Pandalus borealis: northern shrimp
"""
_ROWS = [line.split(" ", 2) for line in _SPECIES.strip().splitlines()]
APHIA_OF_TSN = {tsn: aphia for aphia, tsn, _ in _ROWS if tsn != "-"}
NAMES = {aphia: tuple(names.split(": ")) for aphia, _, names in _ROWS}  # scientific, then common


def named(species: pd.Series, aphia: pd.Series, stated: Mapping[str, str]) -> pd.DataFrame:
    """A species table for those that are known here, or whose scientific names the file has `stated`."""
    once = ~species.duplicated() & species.notna()
    known = aphia[once].map(NAMES).astype(object)
    scientific = species[once].map(stated).astype("str").fillna(known.str[0].astype("str"))
    table = pd.DataFrame({"species": species[once], "name": known.str[1].astype("str"), "scientific_name": scientific})
    return table.dropna(subset="scientific_name")
