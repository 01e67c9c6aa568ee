import pytest

from wyoming_cloudasr.text.joining import join_sentences


@pytest.mark.parametrize(
    ("sentences", "joined"),
    [
        (["打开灯。", "关闭窗帘。"], "打开灯。关闭窗帘。"),
        (["打开", "LED灯带"], "打开LED灯带"),
        (["Turn it on. ", "", " Thanks."], "Turn it on. Thanks."),
        (["电灯をつけて。", "ありがとう"], "电灯をつけて。ありがとう"),
        (["불 켜 줘", "고마워"], "불 켜 줘 고마워"),
        (["调到2", "5度"], "调到2 5度"),
        (["Well", ", yes"], "Well, yes"),
    ],
)
def test_a_space_only_where_the_script_has_one(sentences, joined):
    assert join_sentences(sentences) == joined
